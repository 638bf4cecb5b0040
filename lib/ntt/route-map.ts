import { compareAmounts, type Amount } from "./amount";
import { platformOf, type Chain } from "./chains";
import { attestationsOf } from "./checks/attestations";
import type { Deployment } from "./deployment";
import type { Finding } from "./finding";
import { isUnlimited } from "./limits";
import { entriesOf, stateOf, type ChainState, type RateLimit, type Readings } from "./state";

/**
 * - `planned`: the config asks for it, and the sender has no peer yet.
 * - `broken`: tokens can be sent that would not arrive.
 * - `zero-limit`: a limit of 0 holds every transfer for a day.
 * - `unverified`: one end has a transceiver whose peers cannot be read.
 * - `closed`: the config closes it, or retires one end. `not-closed`: it does, and a chain has yet to follow.
 * - `unknown`: one end was not read, or is not managed here.
 */
export type RouteStatus =
  "open" | "paused" | "broken" | "zero-limit" | "unverified" | "planned" | "closed" | "not-closed" | "unknown";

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

/** The routes on which a finding stops tokens arriving, each as "from to". `*` is any sender. */
function routesStoppedBy({ code, severity, chain, peerChain }: Finding): string[] {
  if (code === "route-broken") return [`${chain} ${peerChain}`];
  if (severity !== "critical") return [];
  return code === "not-minter" ? [`* ${chain}`] : [`${chain} ${peerChain}`, `${peerChain} ${chain}`];
}

/** The closed routes that a finding shows to be open, each as "from to". `*` is any receiver. */
function routesLeftOpenBy({ code, chain, peerChain }: Finding): string[] {
  if (code === "chain-not-retired") return [`${chain} *`];
  return code === "route-not-closed" ? [`${peerChain} ${chain}`] : [];
}

function statusBetween(sender: ChainState, receiver: ChainState, limits: (RateLimit | null)[]): RouteStatus {
  if (receiver.peers[sender.chain] === undefined) return "broken";
  if (sender.paused || receiver.paused) return "paused";
  if (limits.some((end) => end?.limit.units === 0n)) return "zero-limit";
  return attestationsOf(sender, receiver).verified ? "open" : "unverified";
}

/** Every direction that exists or is wanted. `findings` are those of the same readings, and any that still stand. */
export function routesOf(deployment: Deployment, readings: Readings, findings: Finding[]): Route[] {
  const stopped = new Set(findings.flatMap(routesStoppedBy));
  const unclosed = new Set(findings.flatMap(routesLeftOpenBy));
  return deployment.chains.flatMap(({ chain: from, inbound: wanted = {}, closed, retired }) =>
    deployment.chains.flatMap(({ chain: to }): Route[] => {
      const [sender, receiver] = [stateOf(readings, from), stateOf(readings, to)];
      const bare = { from, to, outbound: null, inbound: null };
      if (from === to) return [];
      if (retired || closed?.includes(to)) {
        if (!sender?.peers[to] && !receiver?.peers[from]) return [];
        const isOpen = unclosed.has(`${from} ${to}`) || unclosed.has(`${from} *`);
        return [{ ...bare, status: isOpen ? "not-closed" : "closed" }];
      }
      if (sender === null && !(to in wanted || receiver?.peers[from])) return [];
      if (sender && sender.peers[to] === undefined) return to in wanted ? [{ ...bare, status: "planned" }] : [];
      const broken = stopped.has(`${from} ${to}`) || stopped.has(`* ${to}`);
      if (sender === null || receiver === null) return [{ ...bare, status: broken ? "broken" : "unknown" }];
      const outbound = bindingLimit(sender, sender.outbound);
      const inbound = bindingLimit(receiver, receiver.inbound[from]);
      const status = broken ? "broken" : statusBetween(sender, receiver, [outbound, inbound]);
      return [{ from, to, status, outbound, inbound }];
    }),
  );
}

const TROUBLES = {
  broken: "broken",
  "not-closed": "not closed",
  paused: "paused",
  "zero-limit": "held by a limit of 0",
  unverified: "unverified",
  unknown: "unread",
} satisfies Partial<Record<RouteStatus, string>>;

/** The routes that do not deliver, or are not known to, in a few words. */
export interface RouteTrouble {
  status: keyof typeof TROUBLES;
  /** "2 routes broken". */
  text: string;
}

/** Worst first. A route with a chain that is not managed here can never be known, and has its own finding. */
export function routeTroubles(routes: Route[]): RouteTrouble[] {
  const judged = routes.filter(({ from, to, status }) => status !== "unknown" || (platformOf(from) && platformOf(to)));
  return entriesOf(TROUBLES).flatMap(([status, word]) => {
    const { length } = judged.filter((route) => route.status === status);
    return length === 0 ? [] : [{ status, text: `${length} ${length === 1 ? "route" : "routes"} ${word}` }];
  });
}
