const HOUR = 3_600_000;

/** How far back each chart goes, and the stretch that one sample stands for, in milliseconds. */
export const RANGES = {
  day: { label: "24 hours", length: 24 * HOUR, step: HOUR / 12 },
  week: { label: "7 days", length: 7 * 24 * HOUR, step: HOUR },
  quarter: { label: "90 days", length: 90 * 24 * HOUR, step: 12 * HOUR },
} as const;

export type RangeName = keyof typeof RANGES;

export const RANGE_NAMES = Object.keys(RANGES) as RangeName[];

/** The key of the outbound route. An inbound route goes by the name of the chain that it comes from. */
export const OUTBOUND = "outbound";

/** A run of samples that agree. Times are Unix milliseconds, and amounts are tokens, written as in a deployment file. */
export interface CapacityRun {
  from: number;
  to: number;
  limit: string;
  /** The least that any poll in the run saw. */
  capacity: string;
  /** Set while the manager was paused, when nothing could pass whatever its capacity. */
  paused?: true;
}

/** One manager's routes over a range. Time that no run covers is time in which the chain was not read. */
export interface CapacityHistory {
  from: number;
  to: number;
  routes: Record<string, CapacityRun[]>;
}

export interface SupplyRun {
  from: number;
  to: number;
  locked: string;
  minted: string;
}
