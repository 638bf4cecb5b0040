import type { Db } from "@/lib/db";
import { formatAmount } from "@/lib/ntt/amount";
import type { ChainState } from "@/lib/ntt/state";
import { RANGES, type CapacityHistory, type RangeName, type SupplyRun } from "./ranges";
import type { StoredRoutes } from "./record";

/**
 * Adds a run for a sample, or extends the last run if the sample follows it with the same values. After a gap the run
 * starts at `since`, its first reading, as nothing is known of the time before.
 */
function extend<Run extends { from: number; to: number }>(runs: Run[], run: Run, since: number): void {
  const last = runs.at(-1);
  const values = (item: Run): string => JSON.stringify({ ...item, from: 0, to: 0 });
  if (last?.to !== run.from) runs.push({ ...run, from: Math.min(since, run.to) });
  else if (values(last) === values(run)) last.to = run.to;
  else runs.push(run);
}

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
  for (const { at, decimals, routes: stored } of rows) {
    const tokens = (units: string): string => formatAmount({ units: BigInt(units), decimals });
    const time = { from: at.getTime(), to: Math.min(now, at.getTime() + step) };
    const sample = JSON.parse(stored) as StoredRoutes;
    for (const [route, [limit, capacity]] of Object.entries(sample.routes)) {
      extend((routes[route] ??= []), { ...time, limit: tokens(limit), capacity: tokens(capacity) }, sample.since);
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
  const totals = new Map<number, { chains: number; since: number; locked: bigint; minted: bigint }>();
  for (const row of rows) {
    const total = totals.get(row.at.getTime()) ?? { chains: 0, since: 0, locked: 0n, minted: 0n };
    total[locking.has(row.chain) ? "locked" : "minted"] += BigInt(row.held) * 10n ** BigInt(decimals - row.decimals);
    const since = Math.max(total.since, (JSON.parse(row.routes) as StoredRoutes).since);
    totals.set(row.at.getTime(), { ...total, since, chains: total.chains + 1 });
  }
  const runs: SupplyRun[] = [];
  const tokens = (units: bigint): string => formatAmount({ units, decimals });
  for (const [from, { chains, since, locked, minted }] of totals) {
    if (chains < states.length) continue;
    extend(runs, { from, to: Math.min(now, from + step), locked: tokens(locked), minted: tokens(minted) }, since);
  }
  return runs;
}
