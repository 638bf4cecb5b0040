import { ChevronRight, Pause } from "lucide-react";
import type { ReactNode } from "react";
import { Badge } from "@/components/kit/badge";
import { Card } from "@/components/kit/card";
import { ChainMark } from "@/components/kit/chain-mark";
import { TimeAgo } from "@/components/kit/time-ago";
import { entriesOf, type Reading } from "@/lib/ntt/state";
import type { Observation } from "@/lib/tokens/readings";
import { ChainFacts } from "./chain-facts";
import { holderSummary } from "./holder-summary";

function ReadingBadge({ reading }: { reading: Reading }): ReactNode {
  if (reading.read === "unsupported") return <Badge tone="warn">Not managed here</Badge>;
  if (reading.read !== "ok") return <Badge tone="warn">Cannot be read</Badge>;
  return reading.state.paused ? (
    <Badge tone="danger" icon={Pause}>
      Paused
    </Badge>
  ) : (
    <Badge tone="ok">Running</Badge>
  );
}

const ROW = "flex flex-wrap items-center gap-x-4 gap-y-1 px-4 py-2.5";

/** One line a chain, which opens on its contracts and signers. */
export function ChainList({ readings, last }: Observation): ReactNode {
  return (
    <Card flush title="Chains">
      <ul aria-label="Chains" className="divide-y text-sm">
        {entriesOf(readings).map(([chain, reading]) => {
          const seen = last[chain];
          const lead = (
            <>
              <span className="flex w-44 items-center gap-1.5">
                <ChevronRight
                  aria-hidden
                  className={`size-3.5 shrink-0 text-muted group-open:rotate-90 ${seen ? "" : "invisible"}`}
                />
                <ChainMark chain={chain} />
              </span>
              <span className="sm:w-36">
                <ReadingBadge reading={reading} />
              </span>
            </>
          );
          if (seen === undefined) {
            return (
              <li key={chain} className={ROW}>
                {lead}
                {reading.read === "unsupported" && (
                  <span className="text-muted">The console cannot read, change or pause it.</span>
                )}
              </li>
            );
          }
          const { state, readAt } = seen;
          return (
            <li key={chain}>
              <details className="group">
                <summary className={`${ROW} -outline-offset-2 hover:bg-canvas`}>
                  {lead}
                  <span className="text-muted sm:w-36">
                    NTT {state.version}, {state.mode}
                  </span>
                  <span className="flex-1 whitespace-nowrap">{holderSummary(state, state.owner)}</span>
                  <span className="text-muted">
                    {reading.read === "ok" ? "read" : "last read"} <TimeAgo time={readAt} />
                  </span>
                </summary>
                <div className="px-4 pt-1 pb-4 sm:pl-9">
                  <ChainFacts state={state} />
                </div>
              </details>
            </li>
          );
        })}
      </ul>
    </Card>
  );
}
