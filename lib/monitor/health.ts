import type { Db } from "@/lib/db";
import { anyPollsAreSlowed } from "@/lib/tokens/budget";
import { maxAgeMs } from "@/lib/tokens/readings";

/** A single failure may be transient. */
const FAILURES_IN_A_ROW = 3;

/** The parts of the watcher that are failing in this process. */
export class WatcherHealth {
  readonly #failures = new Map<string, { count: number; at: number }>();

  /** Records whether one run of a part of the watcher succeeded. */
  async track(part: string, run: Promise<void>): Promise<void> {
    try {
      await run;
      this.#failures.delete(part);
    } catch (error) {
      this.#failures.set(part, { count: (this.#failures.get(part)?.count ?? 0) + 1, at: Date.now() });
      throw error;
    }
  }

  /** Whether any part keeps failing. One that no longer runs is forgotten in time. */
  keepsFailing(): boolean {
    const failures = [...this.#failures.values()];
    return failures.some(({ count, at }) => count >= FAILURES_IN_A_ROW && Date.now() - at < maxAgeMs());
  }
}

/** Whether no process has read any chain lately. It allows for a recent start, and for waiting on a call budget. */
export async function watcherIsSilent(db: Db, upMs = process.uptime() * 1000): Promise<boolean> {
  if (upMs < maxAgeMs() || (await anyPollsAreSlowed(db))) return false;
  const { _max: newest } = await db.chainReading.aggregate({
    where: { token: { removedAt: null } },
    _max: { readAt: true },
  });
  return newest.readAt !== null && Date.now() - newest.readAt.getTime() > maxAgeMs();
}
