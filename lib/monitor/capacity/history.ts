import type { Db } from "@/lib/db";
import { formatAmount } from "@/lib/ntt/amount";
import type { ChainState } from "@/lib/ntt/state";
import { RANGES, type CapacityHistory, type RangeName, type SupplyRun } from "./ranges";
import { stretchesOf, type Stretch } from "./stretches";

interface Times {
  from: number;
  to: number;
}

/** Adds a run, or extends the last one if this follows it with the same values. */
function extend<Run extends Times>(runs: Run[], run: Run): void {
  const last = runs.at(-1);
  const values = (item: Run): string => JSON.stringify({ ...item, from: 0, to: 0 });
  if (last?.to === run.from && values(last) === values(run)) last.to = run.to;
  else runs.push(run);
}

/**
 * The time that each stretch of a sample covers. `after` is where the sample before it ended: if that left a gap, this
 * one starts at its first reading, as nothing is known of the time before.
 */
function timed(stored: string, sample: Times, after: number | undefined): (Stretch & Times)[] {
  return stretchesOf(stored).map((stretch, i, all) => {
    const to = Math.min(stretch.until ?? all[i + 1]?.since ?? sample.to, sample.to);
    return { ...stretch, to, from: i === 0 && after === sample.from ? after : Math.min(stretch.since, to) };
  });
}

/** The times that both lists cover. */
const overlap = (some: Times[], others: Times[]): Times[] =>
  some
    .flatMap((a) => others.map((b) => ({ from: Math.max(a.from, b.from), to: Math.min(a.to, b.to) })))
    .filter(({ from, to }) => from <= to);

export async function capacityHistory(
  db: Db,
  { network, chain, manager, range }: { network: string; chain: string; manager: string; range: RangeName },
  now = Date.now(),
): Promise<CapacityHistory> {
  const { length, step } = RANGES[range];
  const rows = await db.capacitySample.findMany({
    where: { network, chain, manager, range, at: { gte: new Date(now - length) } },
    orderBy: { at: "asc" },
  });
  const routes: CapacityHistory["routes"] = {};
  let after: number | undefined;
  for (const { at, decimals, routes: stored } of rows) {
    const tokens = (units: string): string => formatAmount({ units: BigInt(units), decimals });
    const sample = { from: at.getTime(), to: Math.min(now, at.getTime() + step) };
    for (const { from, to, paused, routes: limits } of timed(stored, sample, after)) {
      for (const [route, [limit, capacity]] of Object.entries(limits)) {
        const run = { from, to, limit: tokens(limit), capacity: tokens(capacity), ...(paused && { paused }) };
        extend((routes[route] ??= []), run);
      }
      after = to;
    }
  }
  return { from: now - length, to: now, routes };
}

/** Locked and minted supply, summed over these managers, at the times when every one of them was read. */
export async function supplyHistory(
  db: Db,
  { states, range }: { states: ChainState[]; range: RangeName },
  now = Date.now(),
): Promise<SupplyRun[]> {
  const { length, step } = RANGES[range];
  const OR = states.map(({ network, chain, manager }) => ({ network, chain, manager }));
  const rows = await db.capacitySample.findMany({
    where: { OR, range, at: { gte: new Date(now - length) } },
    select: { at: true, chain: true, held: true, decimals: true, routes: true },
    orderBy: { at: "asc" },
  });
  const decimals = Math.max(0, ...states.map(({ token }) => token.decimals));
  const locking = new Set<string>(states.flatMap(({ chain, mode }) => (mode === "locking" ? [chain] : [])));
  const totals = new Map<number, { chains: number; times: Times[]; locked: bigint; minted: bigint }>();
  const ends = new Map<string, number | undefined>();
  for (const row of rows) {
    const sample = { from: row.at.getTime(), to: Math.min(now, row.at.getTime() + step) };
    const total = totals.get(sample.from) ?? { chains: 0, times: [sample], locked: 0n, minted: 0n };
    total[locking.has(row.chain) ? "locked" : "minted"] += BigInt(row.held) * 10n ** BigInt(decimals - row.decimals);
    const read: Times[] = [];
    for (const { from, to } of timed(row.routes, sample, ends.get(row.chain))) extend(read, { from, to });
    ends.set(row.chain, read.at(-1)?.to);
    totals.set(sample.from, { ...total, times: overlap(total.times, read), chains: total.chains + 1 });
  }
  const runs: SupplyRun[] = [];
  const tokens = (units: bigint): string => formatAmount({ units, decimals });
  for (const { chains, times, locked, minted } of totals.values()) {
    if (chains < states.length) continue;
    for (const time of times) extend(runs, { ...time, locked: tokens(locked), minted: tokens(minted) });
  }
  return runs;
}
