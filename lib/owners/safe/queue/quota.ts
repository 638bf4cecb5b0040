const MONTH_MS = 31 * 86_400_000;
/** The share of a month's requests that can be saved up. The rest come in evenly, so no month can exceed the quota. */
const BURST = 0.05;

export const DEFAULT_MONTHLY_REQUESTS = 5000;

/** The share of the saved-up requests that each kind of request must leave for higher-priority kinds. */
const RESERVE = { signature: 0, asked: 0.1, routine: 0.2, eager: 0.5 };

export type Need = keyof typeof RESERVE;

export const burstOf = (monthlyRequests: number): number => monthlyRequests * BURST;

interface Budget {
  monthlyRequests: number;
  credit: number;
  askedAt: Date;
}

/** The credit that one more request at `time` would leave, or null if the quota does not allow it. */
export function spend({ monthlyRequests, credit, askedAt }: Budget, need: Need, time: number): number | null {
  const earned = (Math.max(0, time - askedAt.getTime()) / MONTH_MS) * monthlyRequests * (1 - BURST);
  const left = Math.min(burstOf(monthlyRequests), credit + earned) - 1;
  return left >= RESERVE[need] * burstOf(monthlyRequests) ? left : null;
}

/** How often each of a chain's Safes is looked at while nothing is being signed: half the quota goes to that. */
export function routineMs(monthlyRequests: number, safes: number): number {
  return Math.max(60_000, (2 * safes * MONTH_MS) / monthlyRequests);
}
