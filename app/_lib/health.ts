import { setTimeout as sleep } from "node:timers/promises";
import type { Db } from "@/lib/db";
import { isBlocked, readDisk, type Disk } from "@/lib/db/disk";
import { settings } from "@/lib/runtime/settings";
import type { Application } from "./application";

const PAUSE_PATIENCE_MS = 5000;

interface Health {
  disk: Disk;
  /** Whether the database answers, and whether it also takes writes. */
  reads: boolean;
  works: boolean;
  watching: boolean;
}

export async function healthOf(app: Application, getDb: () => Promise<Db>): Promise<Health> {
  const { dataDir, databaseUrl } = settings();
  const disk = readDisk(dataDir);
  const { reads, writes, silent } = await app.probeDatabase(getDb);
  const works = writes && !(databaseUrl === undefined && isBlocked(disk));
  return { disk, reads, works, watching: !silent && !app.watcherHealth.keepsFailing() };
}

/** Why the console could not now notice a change, tell of it or pause. Null if it could. */
export async function faultOf(app: Application): Promise<string | null> {
  const { disk, works, watching } = await healthOf(app, async () => app.db);
  if (isBlocked(disk)) return "The disk is full, or cannot be written.";
  if (!works) return "The database is failing, or refuses writes.";
  if (!watching) return "The watcher is failing.";
  const asked = app.pause.sync().then(
    () => true,
    () => false,
  );
  const answers = await Promise.race([asked, sleep(PAUSE_PATIENCE_MS, false, { ref: false })]);
  return answers ? null : "The pause process does not answer.";
}
