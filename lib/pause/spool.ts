import { randomUUID } from "node:crypto";
import { mkdir, readdir, readFile, rename, rm, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { within } from "@/lib/runtime/clock";
import { log } from "@/lib/runtime/log";
import type { Shutdown } from "@/lib/runtime/shutdown";

/** A flush that hangs this long is abandoned. It may still finish, which does no harm. */
const PATIENCE_MS = 10_000;
/** An entry from a later release is left on disk. */
const LATEST_VERSION = 4;

/** Keeps entries, on disk and in memory, until the database has them. Writing one twice must change nothing. */
export class Spool<Entry extends { version: number }> {
  readonly #shutdown: Shutdown;
  readonly #folder: string;
  readonly #write: (entry: Entry) => Promise<void>;
  /** By file name, which sorts in the order of events. Memory stands in when the disk fails too. */
  readonly #waiting = new Map<string, { entry: Entry; onWritten?(): void }>();
  #count = 0;
  #disk: Promise<void>;
  #flushing = Promise.resolve();
  #queued: Promise<void> | null = null;
  readonly #recovered: Promise<void>;

  constructor(folder: string, write: (entry: Entry) => Promise<void>, shutdown: Shutdown) {
    this.#shutdown = shutdown;
    this.#folder = folder;
    this.#write = write;
    this.#disk = this.#recovered = this.#recover();
  }

  /** It waits for neither disk nor database. The promise resolves once the database has the entry, and never fails. */
  record(entry: Entry): Promise<void> {
    const name = `${Date.now()}-${`${this.#count++}`.padStart(8, "0")}-${randomUUID()}.json`;
    this.#onDisk("An audit entry could not be saved to disk, and is kept in memory alone", async () => {
      const path = join(this.#folder, name);
      await mkdir(this.#folder, { recursive: true, mode: 0o700 });
      try {
        await writeFile(`${path}.draft`, JSON.stringify(entry), { mode: 0o600, flush: true });
        await rename(`${path}.draft`, path);
      } finally {
        await rm(`${path}.draft`, { force: true });
      }
    });
    const written = new Promise<void>((onWritten) => this.#waiting.set(name, { entry, onWritten }));
    void this.flush();
    return written;
  }

  /** What the database does not have yet, oldest first. */
  waiting(): Entry[] {
    return this.#inOrder().map(([, { entry }]) => entry);
  }

  /** Writes what is waiting to the database, in order. It never throws: what fails stays for the next flush. */
  flush(): Promise<void> {
    this.#queued ??= this.#flushing = this.#flushing.then(async () => {
      this.#queued = null;
      const drained = this.#drain().catch((error: unknown) =>
        log.warn({ error }, "The audit entries of a pause are waiting for the database"),
      );
      await within(PATIENCE_MS, drained);
    });
    return this.#queued;
  }

  #inOrder(): [string, { entry: Entry; onWritten?(): void }][] {
    return [...this.#waiting].sort(([a], [b]) => (a < b ? -1 : 1));
  }

  /** One file at a time: a disk that hangs must not take all the threads on which Node also looks up host names. */
  #onDisk(failure: string, work: () => Promise<void>): void {
    this.#disk = this.#shutdown.hold(this.#disk.then(work).catch((error: unknown) => log.error({ error }, failure)));
  }

  /** Takes in what an earlier process left on disk. */
  async #recover(): Promise<void> {
    for (const name of await readdir(this.#folder).catch(() => [])) {
      if (!name.endsWith(".json")) continue;
      const path = join(this.#folder, name);
      try {
        const entry = JSON.parse(await readFile(path, "utf8")) as Entry;
        if (entry.version <= LATEST_VERSION) this.#waiting.set(name, { entry });
      } catch (error) {
        log.error({ error, file: name }, "A spooled audit entry cannot be read");
        if (error instanceof SyntaxError) await rename(path, `${path}.damaged`).catch(() => undefined);
      }
    }
  }

  async #drain(): Promise<void> {
    await this.#recovered;
    for (const [name, { entry, onWritten }] of this.#inOrder()) {
      // An abandoned flush may resume after a later one has written this entry.
      if (!this.#waiting.has(name)) continue;
      await this.#write(entry);
      this.#waiting.delete(name);
      onWritten?.();
      this.#onDisk("A spooled audit entry could not be removed", () => rm(join(this.#folder, name), { force: true }));
    }
  }
}
