import type { Metadata } from "next";
import type { ReactNode } from "react";
import { application } from "@/app/_lib/current";
import type { RouteProps } from "@/app/_lib/page-props";
import { requireCaller } from "@/app/_lib/session";
import { loadTokenView } from "@/app/_lib/token-view";
import { LiveRefresh, Section } from "@/components/kit";
import { UnreadNotices } from "@/components/overview/reading-notices";
import { ChainTransceivers } from "@/components/transceivers/chain-transceivers";
import { ChangeDialog } from "@/components/transceivers/dialogs";
import { MigrationCard } from "@/components/transceivers/migration-card";
import { can } from "@/lib/auth";
import { stateOf } from "@/lib/ntt/state";
import { isOld, knownTransceiver, knownTransceivers, namedTransceivers, TYPE_NAMES } from "@/lib/ntt/transceivers";
import { stagedProposals } from "@/lib/proposals/stages";

export const metadata: Metadata = { title: "Transceivers" };

export default async function TransceiversPage({ params }: RouteProps<"token">): Promise<ReactNode> {
  const caller = await requireCaller();
  const { token, readings, review } = await loadTokenView((await params).token);
  const proposals = review.migration ? await stagedProposals(application().db, token) : [];
  const mayPropose = can(caller, "proposer");
  const read = token.deployment.chains.flatMap((desired) => {
    const state = stateOf(readings, desired.chain);
    return state && !desired.retired ? [{ state, desired }] : [];
  });
  const choices = read.map(({ state, desired }) => ({
    chain: state.chain,
    removable: [
      ...knownTransceivers(state)
        .filter((transceiver) => !isOld(transceiver, desired))
        .map(({ address, type }) => ({ address, kind: TYPE_NAMES[type] })),
      ...namedTransceivers(desired)
        .filter((address) => knownTransceiver(state, address) === null)
        .map((address) => ({ address, kind: "New" })),
    ],
  }));

  return (
    <>
      <UnreadNotices readings={readings} admin={can(caller, "admin")} />
      <MigrationCard token={token.slug} {...{ review, proposals, mayPropose }} />
      <Section
        title="Transceivers"
        description="A transfer is sent through all of its chain's transceivers, and arrives once enough on the other chain attest it. With a threshold of 2, one forged message is not enough."
        actions={mayPropose && choices.length > 0 && <ChangeDialog token={token.slug} chains={choices} />}
      >
        {read.map((end) => (
          <ChainTransceivers key={end.state.chain} {...end} readings={readings} />
        ))}
      </Section>
      <LiveRefresh />
    </>
  );
}
