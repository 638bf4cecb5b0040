"use client";

import { useEffect, useState, type ReactNode } from "react";
import { api } from "@/components/kit";
import { compareAmounts, displayRoughly, formatAmount, type Amount } from "@/lib/ntt/amount";
import type { Chain, Network } from "@/lib/ntt/chains";
import { OUTBOUND, type CapacityHistory } from "@/lib/monitor/capacity/ranges";
import { CapacityChart, limitedRuns, peakUse } from "./capacity-chart";
import { Key } from "./step-chart";

const FRESH_MS = 60_000;

/** One answer holds all of a manager's routes, so a review of many limits asks once for each chain. */
const answers = new Map<string, { at: number; history: Promise<CapacityHistory> }>();

function load(path: string): Promise<CapacityHistory> {
  const known = answers.get(path);
  if (known && Date.now() - known.at < FRESH_MS) return known.history;
  const history = api<CapacityHistory>("GET", path);
  answers.set(path, { at: Date.now(), history });
  return history;
}

interface LimitHistoryProps {
  network: Network;
  chain: Chain;
  manager: string;
  route: string;
  /** Null for no limit. */
  proposed: Amount | null;
}

/** The last week of a route's capacity, against the limit that is proposed for it. */
export function LimitHistory({ network, chain, manager, route, proposed }: LimitHistoryProps): ReactNode {
  const [history, setHistory] = useState<CapacityHistory | "failed" | null>(null);
  const path = `/api/capacity?${new URLSearchParams({ network, chain, manager, range: "week" })}`;
  useEffect(() => {
    let wanted = true;
    void load(path)
      .catch(() => "failed" as const)
      .then((answer) => wanted && setHistory(answer));
    return () => void (wanted = false);
  }, [path]);

  // It holds the chart's place, so that nothing moves under a signer's pointer.
  if (history === null) return <div aria-hidden className="mt-1.5 h-14 w-56 max-w-full rounded-md bg-sunken" />;
  if (history === "failed") return <p className="text-xs text-muted">Its history could not be loaded.</p>;
  const runs = limitedRuns(chain, history.routes[route]);
  if (runs.length === 0) return <p className="text-xs text-muted">It has no history under a limit yet.</p>;

  const peak = peakUse(runs);
  const tooLow = proposed !== null && compareAmounts(peak, proposed) > 0;
  return (
    <div className="mt-1.5 flex flex-wrap items-start gap-x-4 gap-y-1">
      <div className="w-56 max-w-full">
        <CapacityChart
          route={route === OUTBOUND ? `out of ${chain}` : `${route} to ${chain}`}
          runs={runs}
          to={history.to}
          proposed={proposed === null ? undefined : Number(formatAmount(proposed))}
          className="h-10"
        />
      </div>
      <div className="space-y-0.5">
        <p className="flex flex-wrap gap-x-3">
          <Key look="area" className="text-accent">
            Capacity
          </Key>
          {proposed !== null && (
            <Key look="dotted" className="text-warn">
              Proposed limit
            </Key>
          )}
        </p>
        <p className={`text-xs ${tooLow ? "font-medium text-warn" : "text-muted"}`}>
          {peak.units === 0n ? "No use seen in this time" : `Peak use ${displayRoughly(peak)}`}
          {tooLow && ", which this limit would not have let through"}.
        </p>
      </div>
    </div>
  );
}
