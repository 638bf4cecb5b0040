import type { Db } from "@/lib/db";
import type { ChainState } from "@/lib/ntt/state";
import { RANGE_NAMES, RANGES } from "./ranges";
import { routesOf } from "./routes";

/** `CapacitySample.routes`. */
export interface StoredRoutes {
  version: 1;
  /** When its first reading was taken. */
  since: number;
  routes: Record<string, [limit: string, capacity: string]>;
}

/** A sample keeps the lowest capacity seen, since a limit is judged by how close it came to running out. */
function merged(state: ChainState, stored: string | undefined, now: number): string {
  const { since = now, routes: earlier = {} }: Partial<StoredRoutes> = JSON.parse(stored ?? "{}");
  const routes = routesOf(state).map(([route, { limit, capacity }]) => {
    const [oldLimit, least] = earlier[route] ?? [];
    // If the limit changed, drop the old minimum: against the new limit it would show a dip that never happened.
    const kept = least !== undefined && oldLimit === `${limit.units}` && BigInt(least) < capacity.units;
    return [route, [`${limit.units}`, kept ? least : `${capacity.units}`]];
  });
  return JSON.stringify({ version: 1, since, routes: Object.fromEntries(routes) } satisfies StoredRoutes);
}

/** Adds a reading to the current sample of each range. It writes nothing unless something moved. */
export async function recordCapacity(db: Db, state: ChainState, now = Date.now()): Promise<void> {
  const { network, chain, manager, mode, token } = state;
  const current = RANGE_NAMES.map((range) => ({ range, at: new Date(now - (now % RANGES[range].step)) }));
  const rows = await db.capacitySample.findMany({ where: { network, chain, manager, OR: current } });
  const held = `${(mode === "locking" ? token.locked : token.supply).units}`;
  for (const { range, at } of current) {
    const row = rows.find((item) => item.range === range);
    const data = { decimals: token.decimals, held, routes: merged(state, row?.routes, now) };
    if (row?.held === held && row.routes === data.routes) continue;
    const key = { network, chain, manager, range, at };
    await db.capacitySample.upsert({
      where: { network_chain_manager_range_at: key },
      create: { ...key, ...data },
      update: data,
    });
  }
}

export async function pruneCapacity(db: Db, now = Date.now()): Promise<void> {
  const OR = RANGE_NAMES.map((range) => ({ range, at: { lt: new Date(now - RANGES[range].length) } }));
  await db.capacitySample.deleteMany({ where: { OR } });
}
