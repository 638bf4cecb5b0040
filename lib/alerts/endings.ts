import { hostname } from "node:os";
import type { Db } from "@/lib/db";
import { readDisk } from "@/lib/db/disk";
import { REMINED_MS } from "@/lib/monitor/changes/unexplained";
import { isOver } from "@/lib/pause/ending";
import type { Outcome } from "@/lib/pause/run";
import { settings } from "@/lib/runtime/settings";
import { allClear, incidentOf, REHEARSAL_MS, type Alert } from "./alert";
import { PAGERS } from "./kinds";
import { enqueue } from "./queue";

/** An alert that was sent from memory can reach the database before what it tells of. */
const SETTLE_MS = 30_000;

async function pressIsOver(db: Db, where: { pressId: string; tokenSlug: string }): Promise<boolean> {
  const orders = await db.pauseOrder.findMany({ where });
  const select = { chain: true, runningAt: true, unpausedAt: true };
  const readings = await db.chainReading.findMany({ where: { tokenSlug: where.tokenSlug }, select });
  return (
    orders.length > 0 &&
    orders.every(({ chain, outcome, endedAt, dismissedAt }) => {
      const reading = readings.find((each) => each.chain === chain);
      if (reading === undefined) return outcome !== null;
      const run = { outcome: outcome as Outcome | null, at: Number(endedAt), dismissed: dismissedAt !== null };
      // A chain that something else has paused is still part of the emergency, so its state is left out.
      const times = { readAt: 0, runningAt: Number(reading.runningAt), unpausedAt: Number(reading.unpausedAt) };
      return isOver(run, { state: null, ...times });
    })
  );
}

/** The embedded database has one console, whose host may get a new name each time that it starts. */
const isThisHost = (host: string): boolean => settings().databaseUrl === undefined || host === hostname();

async function hasEnded(db: Db, alert: Alert, { ageMs, now }: { ageMs: number; now: number }): Promise<boolean> {
  const { until, token } = alert;
  if (alert.drill || alert.causes.length === 0) return ageMs >= REHEARSAL_MS;
  const tokenSlug = token ?? "";
  if (await db.token.count({ where: { slug: tokenSlug, removedAt: { not: null } } })) return true;
  switch (until?.type) {
    case undefined:
      return false;
    case "cleared":
      return (await db.alertCondition.count({ where: { tokenSlug, key: until.key, since: alert.at } })) === 0;
    case "dealt-with": {
      const act = await db.unexplainedChange.findMany({
        where: { OR: [{ id: until.change }, { actId: until.change }] },
      });
      // One that a reorganisation undid comes back with no new alert.
      return act.every(({ open, undoneAt }) => open.length === 0 && now - Number(undoneAt) > REMINED_MS);
    }
    case "unpaused":
      return pressIsOver(db, { pressId: until.pressId, tokenSlug });
    case "disk-has-room":
      return isThisHost(until.host) && readDisk(settings().dataDir).state === "ok";
    case "database-back":
      // The all-clear can be queued only once it is.
      return isThisHost(until.host);
  }
}

/**
 * Queues an all-clear for each incident that a pager has open and whose cause has ended. It goes by what is stored, so
 * it reaches the pagers that were told and no others, even after a restart.
 */
export async function resolveEnded(db: Db, now = Date.now()): Promise<void> {
  for (const { id: channelId } of await db.alertChannel.findMany({ where: { kind: { in: PAGERS } } })) {
    const rows = await db.alertDelivery.findMany({ where: { channelId }, orderBy: { id: "asc" } });
    const open = new Map<string, { alert: Alert; ageMs: number }>();
    for (const row of rows) {
      const alert = JSON.parse(row.alert) as Alert;
      if (alert.resolved) open.delete(incidentOf(alert));
      else if (row.status === "sent") open.set(incidentOf(alert), { alert, ageMs: now - row.createdAt.getTime() });
    }
    for (const { alert, ageMs } of open.values()) {
      if (ageMs < SETTLE_MS || !(await hasEnded(db, alert, { ageMs, now }))) continue;
      await enqueue(db, [channelId], allClear(alert, { title: `Resolved: ${alert.title}` }));
    }
  }
}
