import type { Db } from "./index";
import type { Job } from "./job";

/** A fifth of PostgreSQL's default sample: enough to choose an index, and it blocks the one connection for less. */
const STATISTICS_TARGET = 20;

/** The tables that have changed by a tenth since they were last measured, as autovacuum reckons it. */
async function unmeasured(db: Db): Promise<string[]> {
  const rows = await db.$queryRaw<{ name: string }[]>`
    SELECT c.oid::regclass::text AS name FROM pg_class c JOIN pg_stat_user_tables s ON s.relid = c.oid
    WHERE s.n_mod_since_analyze > 50 + c.reltuples / 10
      -- A kill loses those counts, but not a table's size.
      OR pg_relation_size(c.oid) / 8192 > 10 + c.relpages * 1.1`;
  return rows.map(({ name }) => name);
}

/**
 * Does what a PostgreSQL server does by itself, and PGlite never does. Without it each poll's old rows stay on disk,
 * the planner picks poor indexes, and a start after a kill replays every write since the last clean stop.
 */
export async function tidyEmbedded(db: Db): Promise<void> {
  // Read-only means that the disk is full, and PostgreSQL would still let these statements write to it.
  const [mode] = await db.$queryRaw<{ transaction_read_only: string }[]>`SHOW transaction_read_only`;
  if (mode?.transaction_read_only === "on") return;
  const analyses = (await unmeasured(db)).map((table) => `ANALYZE ${table}`);
  for (const statement of [
    `SET default_statistics_target = ${STATISTICS_TARGET}`,
    ...analyses,
    "VACUUM",
    "CHECKPOINT",
  ]) {
    await db.$executeRawUnsafe(statement);
  }
}

export const upkeepJob: Job = { name: "database-upkeep", everySeconds: () => 300, run: tidyEmbedded };
