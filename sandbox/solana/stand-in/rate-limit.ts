import type { outboxRateLimit } from "@/sandbox/solana/ntt-layouts";
import { Failure } from "./call";

/** How long a spent limit takes to refill, and how long a transfer over it waits. */
export const REFILL_SECONDS = 86_400n;

type RateLimit = ReturnType<typeof outboxRateLimit.decode>;

export function capacityAt({ limit, capacity, updatedAt }: RateLimit, now: bigint): bigint {
  if (updatedAt > now) throw new Failure("ProgramFailedToComplete", "Program log: last_tx_timestamp is in the future");
  const refilled = capacity + ((now - updatedAt) * limit) / REFILL_SECONDS;
  return refilled < limit ? refilled : limit;
}

/** Capacity refills up to now, then moves by `change`, as far as nothing or the whole limit. */
export function moved(before: RateLimit, change: bigint, now: bigint, limit = before.limit): RateLimit {
  const capacity = capacityAt(before, now) + change;
  return { limit, capacity: capacity < 0n ? 0n : capacity < limit ? capacity : limit, updatedAt: now };
}

/** Capacity moves by as much as the limit does. */
export const withLimit = (before: RateLimit, limit: bigint, now: bigint): RateLimit =>
  moved(before, limit - before.limit, now, limit);
