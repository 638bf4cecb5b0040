import type { ComponentType, ReactNode } from "react";
import { Card, ChainMark, TimeAgo } from "@/components/kit";
import { SafeSigning } from "@/components/owners/safe/arming";
import { SquadsSigning } from "@/components/owners/squads/arming";
import type { Arming } from "@/lib/pause/arming-view";
import { DisarmButton } from "./arming-buttons";
import { Obstacles, ReadinessBadge } from "./readiness-badge";

const signing: { [Kind in Arming["kind"]]: ComponentType<{ arming: Extract<Arming, { kind: Kind }> }> } = {
  safe: SafeSigning,
  squads: SquadsSigning,
  none: ({ arming }) => <p className="text-sm text-muted">{arming.why}</p>,
};

/** One Safe or Squads vault: how ready each of its tokens is, and what its signers must do. */
export function ArmingCard({ arming, mayDisarm }: { arming: Arming; mayDisarm: boolean }): ReactNode {
  const { chain, tokens } = arming;
  const Signing = signing[arming.kind] as ComponentType<{ arming: Arming }>;
  const onChain = "queued" in arming && arming.queued.some(({ approved }) => approved);
  return (
    <Card flush title={<ChainMark chain={chain} />}>
      <ul aria-label={`Tokens on ${chain}`} className="divide-y border-b">
        {tokens.map((token) => {
          const { status, obstacles, checkedAt } = token.readiness;
          return (
            <li key={token.token} className="space-y-1 px-4 py-2.5">
              <div className="flex min-h-7 flex-wrap items-center gap-x-2 text-sm">
                <span className="font-medium">{token.name}</span>
                <ReadinessBadge status={arming.kind === "none" && status === "unchecked" ? "unarmed" : status} />
                <span className="flex-1 text-muted">
                  {checkedAt !== null && (
                    <>
                      drilled <TimeAgo time={checkedAt} />
                    </>
                  )}
                </span>
                {mayDisarm && token.armed && !onChain && <DisarmButton token={token} chain={chain} />}
              </div>
              <Obstacles obstacles={obstacles} />
            </li>
          );
        })}
      </ul>
      <div className="p-4">
        <Signing arming={arming} />
      </div>
    </Card>
  );
}
