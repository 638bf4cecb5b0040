import { describeDisk, isBlocked, readDisk } from "@/lib/db/disk";
import { messageOf, UserError } from "@/lib/ntt/problem";
import { log } from "@/lib/runtime/log";
import type { EngineSource } from "./driver";
import type { Reply } from "./protocol";
import { startThread, type Thread } from "./thread";

const FROZEN_SECONDS = 30;
/** Wait this long after a failed start, since each start takes a second or more of CPU. */
const RETRY_MS = 5000;

/** Why the database of a data folder did not open, naming the disk if that is the likely cause. */
export function openingError(dataDir: string, error: unknown): UserError {
  const disk = readDisk(dataDir);
  const fault = isBlocked(disk) ? describeDisk(disk) : null;
  log.error({ error, dataDir }, "Could not open the embedded database");
  const message = fault
    ? `${fault.title}, so its database cannot be opened. ${fault.advice}`
    : `The embedded database cannot be opened (${messageOf(error)}). Check the data folder and its disk.`;
  return new UserError(message, "unavailable");
}

/** Keeps a thread running on a data folder. After one is lost, the next recovers every commit from PostgreSQL's log. */
export function supervise(dataDir: string, { frozenSeconds = FROZEN_SECONDS } = {}): EngineSource {
  let thread: Thread | undefined;
  let failure: { error: UserError; until: number } | undefined;
  let closed = false;

  function onLost(reason: string): Reply {
    log.error({ reason }, "The embedded database stopped, and will be started again");
    const fault = describeDisk(readDisk(dataDir));
    const advice = fault ? ` ${fault.title}. ${fault.advice}` : "";
    const message = `The database stopped, and is starting again.${advice} If you were saving something, check whether it was saved before you try again.`;
    return { fault: { name: "UserError", message } };
  }

  return {
    async current() {
      if (thread !== undefined && !thread.hasEnded()) return thread.engine;
      if (failure !== undefined && performance.now() < failure.until) throw failure.error;
      const previous = thread;
      // Two PostgreSQL instances on one folder would corrupt it.
      await previous?.end();
      if (closed) throw new Error("The database is closed.");
      thread = startThread(dataDir, { frozenSeconds, onLost });
      await thread.opened.catch((error: unknown) => {
        failure = { error: openingError(dataDir, error), until: performance.now() + RETRY_MS };
        throw failure.error;
      });
      if (previous !== undefined) log.info("The embedded database is running again");
      return thread.engine;
    },
    async close() {
      closed = true;
      await thread?.opened.catch(() => undefined);
      await thread?.engine({ op: "close" });
      await thread?.end();
    },
  };
}
