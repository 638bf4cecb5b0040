import type { ReactNode } from "react";
import { Badge } from "@/components/kit";
import { displayAmount, displayRoughly } from "@/lib/ntt/amount";
import type { Chain } from "@/lib/ntt/chains";
import { isUnlimited } from "@/lib/ntt/limits";
import type { RateLimit } from "@/lib/ntt/state";
import { OUTBOUND, type CapacityHistory } from "@/lib/monitor/capacity/ranges";
import { isNearlySpent } from "@/lib/monitor/capacity/routes";
import { CapacityChart, limitedRuns, peakUse } from "./capacity-chart";

interface RouteCapacityProps {
  chain: Chain;
  route: string;
  /** As last read. */
  now: RateLimit;
  history: CapacityHistory;
  /** Why nothing passes, whatever the capacity. */
  stopped: "Paused" | "Broken" | null;
}

/** One route's figures and chart, as a cell of a grid. */
export function RouteCapacity({ chain, route, now, history, stopped }: RouteCapacityProps): ReactNode {
  const name = route === OUTBOUND ? "Outbound, to any chain" : `Inbound from ${route}`;
  const unlimited = isUnlimited(chain, now.limit);
  const runs = limitedRuns(chain, history.routes[route]);
  return (
    <li className="min-w-0 space-y-1 text-sm">
      <h3 className="flex items-center justify-between gap-2 font-medium">
        {name}
        {stopped ? (
          <Badge tone="danger">{stopped}</Badge>
        ) : (
          isNearlySpent(chain, now) && <Badge tone="warn">Nearly spent</Badge>
        )}
      </h3>
      <p className="wrap-anywhere tabular-nums">
        {stopped ? "Nothing passes" : unlimited ? "Unlimited" : displayRoughly(now.capacity)}
        {!unlimited && (
          <span className="text-muted">
            {stopped ? ". Its limit is" : " of"} {displayAmount(now.limit)}
          </span>
        )}
      </p>
      {runs.length > 0 ? (
        <>
          <CapacityChart route={name} runs={runs} to={history.to} className="h-20" />
          <p className="text-xs wrap-anywhere text-muted">Peak use {displayRoughly(peakUse(runs))}</p>
        </>
      ) : (
        <p className="grid h-20 place-items-center rounded-md bg-sunken px-3 text-center text-xs text-muted">
          {unlimited ? "No limit, so nothing to chart." : "The chart starts with the next poll."}
        </p>
      )}
    </li>
  );
}
