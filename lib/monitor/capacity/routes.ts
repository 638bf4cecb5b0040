import type { Chain } from "@/lib/ntt/chains";
import { isUnlimited } from "@/lib/ntt/limits";
import { entriesOf, type ChainState, type RateLimit } from "@/lib/ntt/state";
import { OUTBOUND } from "./ranges";

/** A manager's rate limits by route: outbound first, then inbound from each peer. None if it ignores its limits. */
export function routesOf(state: ChainState): [string, RateLimit][] {
  if (state.rateLimitSeconds === 0) return [];
  return [[OUTBOUND, state.outbound], ...entriesOf(state.inbound).filter(([peer]) => peer in state.peers)];
}

/** Whether a route has less than this share of its limit left. */
export function isNearlySpent(chain: Chain, { limit, capacity }: RateLimit, percent = 10n): boolean {
  return !isUnlimited(chain, limit) && capacity.units * 100n < limit.units * percent;
}
