import { entriesOf, type ChainState, type RateLimit } from "./state";
import { toStoredJson } from "./stored-json";

/** Fields that change with every block, or that describe how the state was read. */
const NOT_COMPARED = [
  "block",
  "time",
  "capacity",
  "balance",
  "unfunded",
  "supplyLog",
  "enabledSince",
  "sources",
  "feePayer",
  "registered",
];

/** JSON without the keys above, and with the rest in order. */
function canonical(value: unknown): string {
  return JSON.stringify(JSON.parse(toStoredJson(value)), (key, item: unknown) => {
    if (NOT_COMPARED.includes(key)) return undefined;
    if (typeof item !== "object" || item === null || Array.isArray(item)) return item;
    return Object.fromEntries(Object.entries(item).sort(([a], [b]) => (a < b ? -1 : 1)));
  });
}

/** Whether two things read from a chain are the same, but for their time and for balances of the native coin. */
export const sameFacts = (a: unknown, b: unknown): boolean => canonical(a) === canonical(b);

/** Keeps only the amount that NTT controls, locked or minted: the other can change with every block. */
function withOwnAmount({ token: { supply, locked, ...token }, ...state }: ChainState): object {
  return { ...state, token, amount: state.mode === "locking" ? locked : supply };
}

/** Whether two readings of a chain, perhaps a few blocks apart, show the same state. */
export function sameState(a: ChainState, b: ChainState): boolean {
  if (!sameFacts(withOwnAmount(a), withOwnAmount(b))) return false;
  // Capacity refills with time, and is rounded to 8 decimals.
  const seconds = BigInt(Math.abs(a.time - b.time) + 2);
  const close = ({ limit, capacity }: RateLimit, other: RateLimit | undefined): boolean => {
    const refill = (limit.units * seconds) / BigInt(a.rateLimitSeconds || 1);
    const margin = refill + 10n ** BigInt(Math.max(0, limit.decimals - 8));
    const difference = capacity.units - (other?.capacity.units ?? 0n);
    return difference <= margin && -difference <= margin;
  };
  return close(a.outbound, b.outbound) && entriesOf(a.inbound).every(([peer, limit]) => close(limit, b.inbound[peer]));
}

const CLOCK_TOLERANCE_SECONDS = 300;

/**
 * Whether a reading is dated in the future, judged by a later one that agrees with the clock. If it were kept as the
 * newest, that one false timestamp would make every honest node appear to lag.
 */
export function isPostdated(earlier: Pick<ChainState, "time">, later: Pick<ChainState, "time">): boolean {
  const now = Date.now() / 1000;
  return earlier.time > now + CLOCK_TOLERANCE_SECONDS && Math.abs(later.time - now) < CLOCK_TOLERANCE_SECONDS;
}
