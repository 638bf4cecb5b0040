import type { Db } from "@/lib/db";
import { heldBy, type ChainState } from "@/lib/ntt/state";
import { RANGE_NAMES, RANGES, type RangeName } from "./ranges";
import { stretchesOf, storedStretches, withReading } from "./stretches";

const samplesAt = (time: number): { range: RangeName; at: Date }[] =>
  RANGE_NAMES.map((range) => ({ range, at: new Date(time - (time % RANGES[range].step)) }));

/** Adds a reading to the current sample of each range. It writes nothing unless something moved. */
export async function recordCapacity(db: Db, state: ChainState, now = Date.now()): Promise<void> {
  const { network, chain, manager, token } = state;
  const current = samplesAt(now);
  const rows = await db.capacitySample.findMany({ where: { network, chain, manager, OR: current } });
  const held = `${heldBy(state).units}`;
  for (const { range, at } of current) {
    const row = rows.find((item) => item.range === range);
    const stretches = withReading(row ? stretchesOf(row.routes) : [], state, now);
    const data = { decimals: token.decimals, held, routes: storedStretches(stretches) };
    if (row?.held === held && row.routes === data.routes) continue;
    const key = { network, chain, manager, range, at };
    await db.capacitySample.upsert({
      where: { network_chain_manager_range_at: key },
      create: { ...key, ...data },
      update: data,
    });
  }
}

/** Ends the samples of a chain's last reading at `until`, after which nothing is known of the chain. */
export async function recordOutage(
  db: Db,
  { network, chain, manager }: Pick<ChainState, "network" | "chain" | "manager">,
  { readAt, until }: { readAt: number; until: number },
): Promise<void> {
  for (const row of await db.capacitySample.findMany({ where: { network, chain, manager, OR: samplesAt(readAt) } })) {
    const { range, at } = row;
    const stretches = stretchesOf(row.routes);
    const last = stretches.at(-1);
    if (last === undefined || last.until !== undefined) continue;
    // It stops short of the sample's end, or the next sample would seem to follow with no gap.
    last.until = Math.max(last.since, Math.min(until, at.getTime() + RANGES[range as RangeName].step - 1));
    const data = { routes: storedStretches(stretches) };
    await db.capacitySample.updateMany({ where: { network, chain, manager, range, at }, data });
  }
}

export async function pruneCapacity(db: Db, now = Date.now()): Promise<void> {
  const OR = RANGE_NAMES.map((range) => ({ range, at: { lt: new Date(now - RANGES[range].length) } }));
  await db.capacitySample.deleteMany({ where: { OR } });
}
