import { compareAmounts, type Amount } from "./amount";
import type { Chain } from "./chains";
import type { Deployment } from "./deployment";
import type { Finding } from "./finding";
import { isUnlimited } from "./limits";
import { stateOf, type ChainState, type RateLimit, type Readings } from "./state";

/**
 * - `planned`: the config asks for it, and the sender has no peer yet.
 * - `broken`: tokens can be sent that would not arrive.
 * - `unknown`: one end was not read, or is not managed here.
 */
export type RouteStatus = "open" | "paused" | "broken" | "planned" | "unknown";

/** One direction between two chains. */
export interface Route {
  from: Chain;
  to: Chain;
  status: RouteStatus;
  /** The sender's outbound limit and the receiver's inbound one. Null where nothing limits, or nothing is known. */
  outbound: RateLimit | null;
  inbound: RateLimit | null;
}

/** The rate limit, or null where it is effectively unlimited. */
export function bindingLimit(state: ChainState, limit: RateLimit | undefined): RateLimit | null {
  return limit === undefined || state.rateLimitSeconds === 0 || isUnlimited(state.chain, limit.limit) ? null : limit;
}

/** A route's current capacity and its limit, taking both ends into account. Null where neither end limits. */
export function throughput({ outbound, inbound }: Route): RateLimit | null {
  if (outbound === null || inbound === null) return outbound ?? inbound;
  const least = (a: Amount, b: Amount): Amount => (compareAmounts(a, b) <= 0 ? a : b);
  return { limit: least(outbound.limit, inbound.limit), capacity: least(outbound.capacity, inbound.capacity) };
}

/** From 0 to 1, for drawing alone. */
export function capacityShare({ limit, capacity }: RateLimit): number {
  const value = ({ units, decimals }: Amount): number => Number(units) / 10 ** decimals;
  return limit.units === 0n ? 0 : Math.min(1, value(capacity) / value(limit));
}

function statusBetween(sender: ChainState, receiver: ChainState, faulty: boolean): RouteStatus {
  const vouching = receiver.transceivers.filter(({ type, peers }) => type !== "wormhole" || peers[sender.chain]);
  const accepted = receiver.peers[sender.chain] !== undefined && vouching.length >= Math.max(1, receiver.threshold);
  if (faulty || !accepted) return "broken";
  return sender.paused || receiver.paused ? "paused" : "open";
}

/** Every direction that exists or is wanted. `findings` are those of the same readings. */
export function routesOf(deployment: Deployment, readings: Readings, findings: Finding[]): Route[] {
  const critical = findings.filter(({ severity }) => severity === "critical");
  const faulty = new Set(
    critical.flatMap(({ chain, peerChain }) => [`${chain} ${peerChain}`, `${peerChain} ${chain}`]),
  );
  return deployment.chains.flatMap(({ chain: from, inbound: wanted = {} }) =>
    deployment.chains.flatMap(({ chain: to }): Route[] => {
      const [sender, receiver] = [stateOf(readings, from), stateOf(readings, to)];
      const bare = { from, to, outbound: null, inbound: null };
      if (from === to) return [];
      if (sender === null) return to in wanted || receiver?.peers[from] ? [{ ...bare, status: "unknown" }] : [];
      if (sender.peers[to] === undefined) return to in wanted ? [{ ...bare, status: "planned" }] : [];
      const wrong = faulty.has(`${from} ${to}`);
      if (receiver === null) return [{ ...bare, status: wrong ? "broken" : "unknown" }];
      const outbound = bindingLimit(sender, sender.outbound);
      const inbound = bindingLimit(receiver, receiver.inbound[from]);
      return [{ from, to, status: statusBetween(sender, receiver, wrong), outbound, inbound }];
    }),
  );
}
