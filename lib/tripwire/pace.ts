import { finality } from "@wormhole-foundation/sdk-base/constants";
import type { Chain } from "@/lib/ntt/chains";
import type { Deliveries } from "@/lib/platforms/deliveries";

/** How often an endpoint is swept, in milliseconds. */
export const PACE = {
  /** Never more often than this, however fast its blocks come. */
  least: 250,
  /** Even with a subscription, in case that has gone quiet. */
  subscribed: 3_000,
  polled: { least: 400, most: 2_000 },
  failed: 2_000,
};

const DAY_MS = 86_400_000;
const USUAL_BLOCK_MS = 2_000;

export const blockMsOf = (chain: Chain): number => finality.blockTime.get(chain) || USUAL_BLOCK_MS;

/** The time between two sweeps of an endpoint that offers no subscription. */
export const pollMsOf = (blockMs: number): number =>
  Math.min(Math.max(blockMs / 2, PACE.polled.least), PACE.polled.most);

export interface CallsADay {
  subscribed: number;
  polled: number;
}

/** What following every block of an idle token costs each endpoint. */
export function callsADay({ perSweep, perBlock, notifiesEachBlock }: Deliveries["cost"], blockMs: number): CallsADay {
  const at = (sweepMs: number): number => {
    // A sweep that finds several blocks asks for one more, to see that the last that it knew still stands.
    const perFind = perBlock + Number(perBlock > 0 && blockMs < sweepMs);
    const calls = (DAY_MS / sweepMs) * perSweep + (DAY_MS / Math.max(sweepMs, blockMs)) * perFind;
    return Math.ceil(calls / 1_000) * 1_000;
  };
  const notified = Math.max(blockMs / Math.ceil(blockMs / PACE.subscribed), PACE.least);
  return { subscribed: at(notifiesEachBlock ? notified : PACE.subscribed), polled: at(pollMsOf(blockMs)) };
}
