import type { ReactNode } from "react";
import { compareAmounts, displayAmount, type Amount } from "@/lib/ntt/amount";
import type { Chain } from "@/lib/ntt/chains";
import { isUnlimited } from "@/lib/ntt/limits";
import type { CapacityRun } from "@/lib/monitor/capacity/ranges";
import { StepChart, type Step } from "./step-chart";

/** Reads back what `formatAmount` wrote. */
export function amountOf(text: string): Amount {
  const [whole = "", fraction = ""] = text.split(".");
  return { units: BigInt(whole + fraction), decimals: fraction.length };
}

/** The runs in which a route had a limit. An unlimited one would flatten the rest of its chart. */
export function limitedRuns(chain: Chain, runs: CapacityRun[] = []): CapacityRun[] {
  return runs.filter(({ limit }) => !isUnlimited(chain, amountOf(limit)));
}

/** The most of its limit that a route has had in use at once. */
export function peakUse(runs: CapacityRun[]): Amount {
  const used = runs.map(({ limit, capacity }) => {
    const { units, decimals } = amountOf(limit);
    return { units: units - amountOf(capacity).units, decimals };
  });
  return used.reduce((most, item) => (compareAmounts(item, most) > 0 ? item : most), { units: 0n, decimals: 0 });
}

interface CapacityChartProps {
  route: string;
  /** At least one. The chart starts with the first. */
  runs: CapacityRun[];
  to: number;
  proposed?: number;
  className?: string;
}

/** A route's capacity under its limit. */
export function CapacityChart({ route, runs, to, proposed, className }: CapacityChartProps): ReactNode {
  const from = runs[0]?.from ?? to;
  const steps = (field: "limit" | "capacity"): Step[] =>
    runs.map((run) => ({
      from: run.from,
      to: run.to,
      value: run.paused && field === "capacity" ? 0 : Number(run[field]),
    }));
  const notes = runs.map((run) => ({
    from: run.from,
    to: run.to,
    text: run.paused
      ? "paused"
      : `at least ${displayAmount(amountOf(run.capacity))} of ${displayAmount(amountOf(run.limit))}`,
  }));
  return (
    <div>
      <StepChart
        label={`Capacity over time, ${route}. At most ${displayAmount(peakUse(runs))} was in use at once.`}
        {...{ from, to, notes, className }}
        level={proposed}
        series={[
          { steps: steps("capacity"), look: "area", className: "text-accent" },
          { steps: steps("limit"), look: "dashed", className: "text-muted" },
        ]}
      />
    </div>
  );
}
