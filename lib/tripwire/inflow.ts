import { compareAmounts, type Amount } from "@/lib/ntt/amount";
import type { PeerChain } from "@/lib/ntt/chains";
import type { ChainState } from "@/lib/ntt/state";
import type { TripwireSettings } from "@/lib/ntt/tripwire/settings";
import type { Evidence } from "@/lib/ntt/tripwire/trip";
import type { Delivery } from "@/lib/platforms/deliveries";
import { highInflow } from "./evidence";

const unitsIn = ({ units, decimals }: Amount, to: number): bigint =>
  (units * 10n ** BigInt(to)) / 10n ** BigInt(decimals);

/** What has lately arrived on each of one chain's routes. */
export class Inflow {
  readonly #routes = new Map<PeerChain, Map<string, { time: number; units: bigint }>>();

  /** Counts a delivery once, and gives evidence if it takes its route over the share. Counting then starts afresh. */
  count(state: ChainState, delivery: Delivery, settings: TripwireSettings["inflow"]): Evidence | null {
    const { key, from, amount, time } = delivery;
    const limit = from && state.inbound[from]?.limit;
    if (!from || !amount || !limit || limit.units === 0n || state.rateLimitSeconds === 0) return null;
    const route = this.#routes.get(from) ?? new Map<string, { time: number; units: bigint }>();
    this.#routes.set(from, route.set(key, { time, units: unitsIn(amount, limit.decimals) }));
    const newest = Math.max(...[...route.values()].map((each) => each.time));
    for (const [old, each] of route) if (each.time <= newest - settings.minutes * 60) route.delete(old);

    const total = { ...limit, units: [...route.values()].reduce((sum, { units }) => sum + units, 0n) };
    const share = { units: limit.units * BigInt(settings.percent), decimals: limit.decimals + 2 };
    if (compareAmounts(total, share) <= 0) return null;
    this.restart(from);
    return highInflow(state, { ...delivery, from }, { ...settings, total, limit });
  }

  restart(from: PeerChain): void {
    this.#routes.delete(from);
  }
}
