import type { Job } from "@/lib/db/job";
import { settings } from "@/lib/runtime/settings";
import { refreshSquadsQueues, type QueueLooks } from "./refresh";
import { syncSafeServices } from "./service-sync";

export function squadsQueueJob(): Job {
  const looks: QueueLooks = new Map();
  return { name: "squads-queues", everySeconds: () => 4 * settings().pollSeconds, run: (db) => refreshSquadsQueues(db, looks) };
}

export const outsideJobs: Job[] = [
  squadsQueueJob(),
  // A round asks the service only what is due, so most touch the database alone.
  { name: "safe-service", everySeconds: () => Math.min(5, settings().pollSeconds), run: syncSafeServices },
];
