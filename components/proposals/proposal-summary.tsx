import type { ReactNode } from "react";
import { RiskTally } from "@/components/changes/risk-badge";
import { Card, ChainMark, Notice } from "@/components/kit";
import { peerChainOf, riskOf, type Change } from "@/lib/ntt/changes/change";
import { describeChange } from "@/lib/ntt/changes/describe";
import { stateOf, type ChainState, type Readings } from "@/lib/ntt/state";
import { isUndecided } from "@/lib/proposals/status";
import type { Proposal } from "@/lib/proposals/types";
import { LegBadge } from "./status-badge";

/** A leg in a few words. The three changes that open a route read as one. */
function gist(changes: Change[], state: ChainState | null): string {
  const opened = new Set(
    changes.flatMap((change) => (change.kind === "manager-peer" && change.before === null ? [change.peerChain] : [])),
  );
  const rest = changes.filter((change) => ![...opened].some((chain) => chain === peerChainOf(change)));
  const phrases = rest.map((change) => {
    const { subject, before, after } = describeChange(change, { symbol: state?.token.symbol });
    return after.length > 31 && !after.includes(" per day")
      ? subject
      : `${subject} ${before === null ? "" : `${before} `}→ ${after}`;
  });
  return [...(opened.size > 0 ? [`new route with ${[...opened].join(", ")}`] : []), ...phrases].join(" · ");
}

/** A proposal's reason, and one line for each chain: an overview to read before the legs. */
export function ProposalSummary({ proposal, readings }: { proposal: Proposal; readings: Readings }): ReactNode {
  const { withdrawn } = proposal;
  const legs = proposal.legs.filter(({ purpose }) => purpose === "change");
  const chainsWhere = (executed: boolean): string =>
    [...new Set(legs.filter(({ status }) => (status === "executed") === executed).map(({ chain }) => chain))].join(
      ", ",
    );
  let whatNext = "Until the rest follows, the chains may disagree.";
  if (withdrawn) {
    whatNext = "The console no longer asks for the rest, so the chains may disagree until a new proposal settles it.";
  } else if (!legs.some(isUndecided)) {
    whatNext = "The rest can no longer execute. Review shows what is still to do. Cancel this proposal to close it.";
  }
  return (
    <>
      {proposal.status === "half-executed" && (
        <Notice tone="warn" title={withdrawn ? `Half-executed, and ${withdrawn}` : "Half-executed"}>
          Executed on {chainsWhere(true)}, but not on {chainsWhere(false)}. {whatNext}
        </Notice>
      )}
      {proposal.status === "executed" && withdrawn && (
        <Notice tone="warn" title={`Executed, although it was ${withdrawn} here`}>
          What was signed or sent by then stayed valid. To undo it, make a new proposal.
        </Notice>
      )}
      <Card flush>
        <p className="px-4 py-3 wrap-anywhere whitespace-pre-wrap">{proposal.reason}</p>
        {legs.length > 1 && (
          <ul aria-label="Summary" className="divide-y border-t text-sm">
            {legs.map((leg) => {
              const state = stateOf(readings, leg.chain);
              return (
                <li
                  key={leg.id}
                  className="relative flex flex-wrap items-baseline gap-x-4 gap-y-1 px-4 py-2 last:rounded-b-lg hover:bg-canvas"
                >
                  <a href={`#leg-${leg.id}`} className="w-40 after:absolute after:inset-0">
                    <ChainMark chain={leg.chain} />
                  </a>
                  <span className="min-w-0 flex-1 basis-64 wrap-anywhere first-letter:uppercase">
                    {gist(leg.changes, state)}
                  </span>
                  <span className="flex flex-wrap gap-1.5">
                    <RiskTally risks={leg.changes.map((change) => riskOf(change, state ?? undefined))} />
                    <LegBadge leg={leg} />
                  </span>
                </li>
              );
            })}
          </ul>
        )}
      </Card>
    </>
  );
}
