import type { Db } from "@/lib/db";
import type { Job } from "@/lib/db/job";
import { settings } from "@/lib/runtime/settings";
import { checkConditions } from "./alerts/conditions";
import { deliverAlerts } from "./alerts/deliver";
import { alertsFromAudit } from "./alerts/from-audit";
import { pruneCapacity } from "./capacity/record";
import { scanNext } from "./scan";

const DAY_MS = 86_400_000;

async function prune(db: Db): Promise<void> {
  const daysAgo = (days: number): { lt: Date } => ({ lt: new Date(Date.now() - days * DAY_MS) });
  await db.sighting.deleteMany({ where: { seenAt: daysAgo(1), pending: { isEmpty: true } } });
  await db.unexplainedChange.deleteMany({ where: { seenAt: daysAgo(30), open: { isEmpty: true } } });
  await db.alertDelivery.deleteMany({ where: { createdAt: daysAgo(30), status: { not: "queued" } } });
  await pruneCapacity(db);
}

export const watchJobs: Job[] = [
  {
    name: "alerts",
    everySeconds: () => Math.min(2, settings().pollSeconds),
    run: (db) => alertsFromAudit(db).finally(() => deliverAlerts(db)),
  },
  { name: "alert-conditions", everySeconds: () => settings().pollSeconds, run: checkConditions },
  { name: "peer-scan", everySeconds: () => 30, run: scanNext },
  { name: "watch-pruning", everySeconds: () => 3600, run: prune },
];
