import type { Metadata } from "next";
import type { ReactNode } from "react";
import { requireCaller } from "@/app/_lib/session";
import { loadTokenView } from "@/app/_lib/token-view";
import { DeliveryCard, UpgradesCard } from "@/components/actions/contract-cards";
import { MintingCard, OwnersCard, PauseCard } from "@/components/actions/role-cards";
import { Notice } from "@/components/kit";
import { can } from "@/lib/auth";
import { entriesOf, stateOf } from "@/lib/ntt/state";

export const metadata: Metadata = { title: "Actions" };

// No live refresh: a row that went away would take its open form with it. Each preview reads the chains afresh.
export default async function ActionsPage({ params }: { params: Promise<{ token: string }> }): Promise<ReactNode> {
  const caller = await requireCaller();
  const { token, readings } = await loadTokenView((await params).token);
  const states = token.deployment.chains.flatMap(({ chain }) => stateOf(readings, chain) ?? []);
  const cards = { token: token.slug, states, mayPropose: can(caller, "proposer") };

  return (
    <>
      {entriesOf(readings).map(([chain, reading]) => {
        if (reading.read === "ok") return null;
        return reading.read === "unreachable" ? (
          <Notice key={chain} tone="warn" title={`${chain} could not be read, so it is left out`}>
            {reading.error} Reload once it answers.
          </Notice>
        ) : (
          <Notice key={chain}>{chain} is not managed here. Use its own tools.</Notice>
        );
      })}
      {!cards.mayPropose && <Notice>A member with the proposer role can turn these actions into proposals.</Notice>}
      {states.length > 0 && (
        <>
          <PauseCard {...cards} />
          <OwnersCard {...cards} />
          <MintingCard {...cards} />
          <DeliveryCard {...cards} />
          <UpgradesCard {...cards} />
        </>
      )}
    </>
  );
}
