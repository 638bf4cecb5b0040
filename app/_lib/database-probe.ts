import { setTimeout as sleep } from "node:timers/promises";
import type { Db } from "@/lib/db";
import { watcherIsSilent } from "@/lib/monitor/health";

const PATIENCE_MS = 3000;

interface Probe {
  reads: boolean;
  writes: boolean;
  /** Whether the stored readings show that nobody is watching the chains. */
  silent: boolean;
}

const NO_ANSWER: Probe = { reads: false, writes: false, silent: false };

async function probe(db: Db): Promise<Probe> {
  // A write that changes no row: harmless for strangers to trigger, yet a read-only database refuses it.
  const writes = await db.$executeRaw`UPDATE "Lease" SET "holder" = "holder" WHERE false`.then(
    () => true,
    () => db.$queryRaw`SELECT 1`.then(() => false),
  );
  return { reads: true, writes, silent: await watcherIsSilent(db) };
}

export type DatabaseProbe = (getDb: () => Promise<Db>) => Promise<Probe>;

/** However many ask at once, the database is asked once. */
export function sharedProbe(): DatabaseProbe {
  let probing: Promise<Probe> | undefined;
  return (getDb) =>
    (probing ??= Promise.race([getDb().then(probe), sleep(PATIENCE_MS, NO_ANSWER, { ref: false })])
      .catch(() => NO_ANSWER)
      .finally(() => (probing = undefined)));
}
