import type { Db } from "@/lib/db";
import type { Job } from "@/lib/db/job";
import { log } from "@/lib/runtime/log";
import { settings } from "@/lib/runtime/settings";
import type { Shutdown } from "@/lib/runtime/shutdown";
import { endpointMemoryJob, pruneEndpointMemory } from "@/lib/tokens/endpoint-memory";
import { checkConditions } from "@/lib/alerts/conditions";
import { deliverAlerts } from "@/lib/alerts/deliver";
import { resolveEnded } from "@/lib/alerts/endings";
import { alertsFromAudit } from "@/lib/alerts/from-audit";
import { pruneCapacity } from "./capacity/record";
import type { WatcherHealth } from "./health";
import { peerScanJob } from "./scan";

const DAY_MS = 86_400_000;

async function prune(db: Db): Promise<void> {
  const daysAgo = (days: number): { lt: Date } => ({ lt: new Date(Date.now() - days * DAY_MS) });
  await db.seenChange.deleteMany({ where: { seenAt: daysAgo(1), pending: { isEmpty: true } } });
  await db.unexplainedChange.deleteMany({ where: { seenAt: daysAgo(30), open: { isEmpty: true } } });
  await db.alertDelivery.deleteMany({ where: { createdAt: daysAgo(30), status: { not: "queued" } } });
  await pruneCapacity(db);
  await pruneEndpointMemory(db);
}

/** A run does not wait for its deliveries, or a receiver that hangs would hold up the next run for every channel. */
function alertJob(health: WatcherHealth, shutdown: Shutdown): Job {
  const busy = new Set<string>();
  const deliver = (db: Db): Promise<void> =>
    health
      .track("deliveries", deliverAlerts(db, Date.now, busy))
      .catch((error: unknown) => log.error({ error }, "Could not deliver alerts"));
  return {
    name: "alerts",
    everySeconds: () => Math.min(2, settings().pollSeconds),
    run: (db) => health.track("alerts", alertsFromAudit(db)).finally(() => void shutdown.hold(deliver(db))),
  };
}

export const monitorJobs = (health: WatcherHealth, shutdown: Shutdown): Job[] => [
  alertJob(health, shutdown),
  {
    name: "alert-conditions",
    everySeconds: () => settings().pollSeconds,
    run: (db) => health.track("conditions", checkConditions(db)),
  },
  // Only a host's own process can tell that its disk has room again.
  {
    name: "alert-endings",
    everyProcess: true,
    everySeconds: () => settings().pollSeconds,
    run: (db) => resolveEnded(db),
  },
  endpointMemoryJob(),
  peerScanJob(),
  { name: "watch-pruning", everySeconds: () => 3600, run: prune },
];
