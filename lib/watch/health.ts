import type { Db } from "@/lib/db";
import { singleton } from "@/lib/runtime/singleton";
import { anyPollsAreSlowed } from "@/lib/tokens/budget";
import { maxAgeMs } from "@/lib/tokens/readings";

/** One failure can be chance. */
const FAILURES_IN_A_ROW = 3;

const failures = (): Map<string, { count: number; at: number }> => singleton("watcher-failures", () => new Map());

/** Notes how one run of a part of the watcher ends. */
export async function tracked(part: string, run: Promise<void>): Promise<void> {
  try {
    await run;
    failures().delete(part);
  } catch (error) {
    failures().set(part, { count: (failures().get(part)?.count ?? 0) + 1, at: Date.now() });
    throw error;
  }
}

/** Whether a part of the watcher keeps failing in this process. One that no longer runs is forgotten in time. */
export function watcherKeepsFailing(): boolean {
  return [...failures().values()].some(({ count, at }) => count >= FAILURES_IN_A_ROW && Date.now() - at < maxAgeMs());
}

/** Whether no process has read any chain lately. A console that has just started, or waits for a call budget, is given time to. */
export async function watcherIsSilent(db: Db, upMs = process.uptime() * 1000): Promise<boolean> {
  if (upMs < maxAgeMs() || (await anyPollsAreSlowed(db))) return false;
  const { _max: newest } = await db.chainReading.aggregate({
    where: { token: { removedAt: null } },
    _max: { readAt: true },
  });
  return newest.readAt !== null && Date.now() - newest.readAt.getTime() > maxAgeMs();
}
