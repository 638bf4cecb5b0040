import { compareAmounts, formatAmount, sumAmounts, type Amount } from "./amount";
import type { Chain, PeerChain } from "./chains";
import { bindingLimit } from "./route-map";
import { entriesOf, type ChainState, type RateLimit, type Readings } from "./state";

/** The most that forged deliveries could take at once. Null where nothing bounds it. */
interface Bounds {
  now: Amount | null;
  /** With every inbound limit full. Anyone can fill one at once, by sending tokens out along its route. */
  refilled: Amount | null;
}

interface KnownExposure extends Bounds {
  /** What sets `now`: the inbound limits, what is locked, a pause, or nothing. */
  bound: "limits" | "locked" | "paused" | "none";
  /** The peers whose deliveries no limit holds. */
  unlimitedFrom: PeerChain[];
  ignoresLimits: boolean;
}

export type ChainExposure = { chain: Chain } & (KnownExposure | { bound: "unknown" });

export interface Exposure extends Bounds {
  chains: ChainExposure[];
  /** The chains that were not read. The totals leave them out, so the true ones may be higher. */
  unknown: Chain[];
}

const total = (amounts: (Amount | null)[]): Amount | null =>
  amounts.every((amount) => amount !== null) ? sumAmounts(amounts) : null;

function exposureOn(state: ChainState): KnownExposure {
  // A manager takes deliveries from its peers alone, and with no limit set it queues them all.
  const routes = entriesOf(state.peers).map(([peer]) => {
    const none = sumAmounts([]);
    return { peer, limit: bindingLimit(state, state.inbound[peer] ?? { limit: none, capacity: none }) };
  });
  const facts = {
    unlimitedFrom: routes.flatMap(({ peer, limit }) => (limit === null ? peer : [])),
    ignoresLimits: state.rateLimitSeconds === 0,
  };
  if (state.paused) return { ...facts, bound: "paused", now: sumAmounts([]), refilled: sumAmounts([]) };

  const locked = state.mode === "locking" ? state.token.locked : null;
  const most = (field: keyof RateLimit): Amount | null => {
    const allowed = total(routes.map(({ limit }) => limit && limit[field]));
    return locked && (allowed === null || compareAmounts(locked, allowed) < 0) ? locked : allowed;
  };
  const now = most("capacity");
  const bound = now === null ? "none" : now === locked ? "locked" : "limits";
  return { ...facts, bound, now, refilled: most("limit") };
}

/** What could be lost before a pause, on each chain and in all. */
export function exposureOf(readings: Readings): Exposure {
  const chains = entriesOf(readings).map(([chain, reading]): ChainExposure =>
    reading.read === "ok" ? { chain, ...exposureOn(reading.state) } : { chain, bound: "unknown" },
  );
  const known = chains.filter((item) => item.bound !== "unknown");
  return {
    chains,
    now: total(known.map(({ now }) => now)),
    refilled: total(known.map(({ refilled }) => refilled)),
    unknown: chains.flatMap(({ chain, bound }) => (bound === "unknown" ? chain : [])),
  };
}

/** As the API gives it: each bound is an amount in tokens, "unlimited" or "unknown". */
export function exposureToJson({ chains, unknown, ...totals }: Exposure): object {
  const spell = (amount: Amount | null, isKnown: boolean): string =>
    amount === null ? "unlimited" : isKnown ? formatAmount(amount) : "unknown";
  const spelt = ({ now, refilled }: Bounds, isKnown = true): object => ({
    now: spell(now, isKnown),
    refilled: spell(refilled, isKnown),
  });
  return {
    ...spelt(totals, unknown.length === 0),
    chains: chains.map((item) => ({
      ...item,
      ...(item.bound === "unknown" ? { now: "unknown", refilled: "unknown" } : spelt(item)),
    })),
  };
}
