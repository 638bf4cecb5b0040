import type { ReactNode } from "react";
import { Card } from "@/components/kit/card";
import { ChainMark } from "@/components/kit/chain-mark";
import { TimeAgo } from "@/components/kit/time-ago";
import type { Arming } from "@/lib/emergency/arming-view";
import { DisarmButton } from "./arming-buttons";
import { Obstacles, ReadinessBadge } from "./readiness-badge";
import { SafeSigning } from "./safe-signing";
import { SquadsSigning } from "./squads-signing";

/** One Safe or Squads vault: how ready each of its tokens is, and what its signers must do. */
export function ArmingCard({ arming, mayDisarm }: { arming: Arming; mayDisarm: boolean }): ReactNode {
  const { chain, tokens } = arming;
  const onChain = arming.kind === "squads" && arming.queued.some(({ approved }) => approved);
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
        {arming.kind === "safe" && <SafeSigning arming={arming} />}
        {arming.kind === "squads" && <SquadsSigning arming={arming} />}
        {arming.kind === "none" && <p className="text-sm text-muted">{arming.why}</p>}
      </div>
    </Card>
  );
}
