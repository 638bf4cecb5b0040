import type { ChainState } from "@/lib/ntt/state";
import { routesOf } from "./routes";

/** A limit, and the least capacity that was read under it, in base units. */
type Trough = [limit: string, capacity: string];

/** A part of a sample in which the chain was read without a break, and neither its limits nor its pause changed. */
export interface Stretch {
  /** When its first reading was taken. */
  since: number;
  /** When an outage ended it. Otherwise it lasts until the next stretch, or the end of its sample. */
  until?: number;
  paused?: true;
  routes: Record<string, Trough>;
}

/** `CapacitySample.routes`. */
type Stored = ({ version: 1 } & Stretch) | { version: 2; stretches: Stretch[] };

/** Bounds a sample's size while an RPC comes and goes. */
const MOST_STRETCHES = 12;

export function stretchesOf(text: string): Stretch[] {
  const stored = JSON.parse(text) as Stored;
  return stored.version === 1 ? [{ since: stored.since, routes: stored.routes }] : stored.stretches;
}

export const storedStretches = (stretches: Stretch[]): string =>
  JSON.stringify({ version: 2, stretches } satisfies Stored);

const used = ([limit, capacity]: Trough): bigint => BigInt(limit) - BigInt(capacity);

/** Two stretches as one. Each route keeps its peak use, since a limit is judged by how close it came to running out. */
function joined(earlier: Stretch, later: Stretch): Stretch {
  const routes = { ...earlier.routes };
  for (const [route, trough] of Object.entries(later.routes)) {
    const old = routes[route];
    if (old === undefined || used(trough) >= used(old)) routes[route] = trough;
  }
  return { ...later, since: earlier.since, routes };
}

const settingsOf = ({ paused, routes }: Stretch): string =>
  JSON.stringify([paused, Object.entries(routes).map(([route, [limit]]) => [route, limit])]);

/** A sample's stretches with one more reading. */
export function withReading(stretches: Stretch[], state: ChainState, now: number): Stretch[] {
  const troughs = routesOf(state).map(([route, { limit, capacity }]) => [
    route,
    [`${limit.units}`, `${capacity.units}`],
  ]);
  const next: Stretch = { since: now, ...(state.paused && { paused: true }), routes: Object.fromEntries(troughs) };
  const last = stretches.at(-1);
  if (last && last.until === undefined && settingsOf(last) === settingsOf(next)) {
    return [...stretches.slice(0, -1), joined(last, next)];
  }
  const [first, second, ...rest] = stretches;
  const full = first && second && stretches.length >= MOST_STRETCHES;
  return [...(full ? [joined(first, second), ...rest] : stretches), next];
}
