import type { Db } from "@/lib/db";
import { readDisk } from "@/lib/db/disk";
import type { Job } from "@/lib/db/job";
import { settings } from "@/lib/runtime/settings";
import { checkConditions } from "./alerts/conditions";
import { deliverAlerts } from "./alerts/deliver";
import { diskCheck } from "./alerts/disk";
import { alertsFromAudit } from "./alerts/from-audit";
import { pruneCapacity } from "./capacity/record";
import { tracked } from "./health";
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
    run: (db) =>
      tracked(
        "alerts",
        alertsFromAudit(db).finally(() => deliverAlerts(db)),
      ),
  },
  {
    name: "alert-conditions",
    everySeconds: () => settings().pollSeconds,
    run: (db) => tracked("conditions", checkConditions(db)),
  },
  { name: "disk-space", everyProcess: true, everySeconds: () => 5, run: diskCheck(() => readDisk(settings().dataDir)) },
  { name: "peer-scan", everySeconds: () => 30, run: scanNext },
  { name: "watch-pruning", everySeconds: () => 3600, run: prune },
];
