import { randomUUID } from "node:crypto";
import { mkdir, readdir, readFile, rename, rm, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import type { Db } from "@/lib/db";
import { log } from "@/lib/runtime/log";
import { settings } from "@/lib/runtime/settings";
import { holdShutdown } from "@/lib/runtime/shutdown";
import { singleton } from "@/lib/runtime/singleton";
import { writeEntry, type JournalEntry } from "./journal";

/** A flush that hangs this long is left behind. It may still finish, which does no harm. */
const PATIENCE_MS = 10_000;

const spool = () =>
  singleton("emergency-spool", () => ({
    /** By file name, which sorts in the order of events. Memory stands in when the disk fails too. */
    waiting: new Map<string, { entry: JournalEntry; saved?: Promise<void> }>(),
    count: 0,
    flushing: Promise.resolve(),
    queued: null as Promise<void> | null,
  }));

const folder = (): string => join(settings().dataDir, "emergency-spool");

async function save(name: string, entry: JournalEntry): Promise<void> {
  const path = join(folder(), name);
  await mkdir(folder(), { recursive: true, mode: 0o700 });
  await writeFile(`${path}.draft`, JSON.stringify(entry), { mode: 0o600, flush: true });
  await rename(`${path}.draft`, path);
}

/** Takes in what an earlier process left on disk. */
async function recover(): Promise<void> {
  const { waiting } = spool();
  for (const name of await readdir(folder()).catch(() => [])) {
    if (!name.endsWith(".json") || waiting.has(name)) continue;
    const path = join(folder(), name);
    try {
      const entry = JSON.parse(await readFile(path, "utf8")) as JournalEntry;
      if (entry.version === 1) waiting.set(name, { entry });
    } catch (error) {
      if (!(error instanceof SyntaxError)) continue;
      log.error({ error, file: name }, "A spooled audit entry is damaged, and was set aside");
      await rename(path, `${path}.damaged`).catch(() => undefined);
    }
  }
}

async function drainInto(getDb: () => Promise<Db>): Promise<void> {
  await recover();
  const { waiting } = spool();
  for (const [name, { entry, saved }] of [...waiting].sort(([a], [b]) => (a < b ? -1 : 1))) {
    await writeEntry(await getDb(), entry);
    await saved;
    await rm(join(folder(), name), { force: true }).catch(() => undefined);
    waiting.delete(name);
  }
}

/** Writes what is waiting to the database, in order. It never throws: what fails stays for the next flush. */
export function flushSpool(getDb: () => Promise<Db>): Promise<void> {
  const state = spool();
  state.queued ??= state.flushing = state.flushing.then(async () => {
    state.queued = null;
    const drained = drainInto(getDb).catch((error: unknown) =>
      log.warn({ error }, "The audit entries of a pause are waiting for the database"),
    );
    await Promise.race([drained, sleep(PATIENCE_MS, null, { ref: false })]);
  });
  return state.queued;
}

/** Keeps an entry until the database has it. It returns at once, so that no pause waits for a disk or a database. */
export function record(getDb: () => Promise<Db>, entry: JournalEntry): void {
  const state = spool();
  const name = `${Date.now()}-${`${state.count++}`.padStart(8, "0")}-${randomUUID()}.json`;
  const saved = save(name, entry).catch((error: unknown) =>
    log.error({ error }, "An audit entry of a pause could not be saved to disk, and is kept in memory alone"),
  );
  state.waiting.set(name, { entry, saved: holdShutdown(saved) });
  void flushSpool(getDb);
}
