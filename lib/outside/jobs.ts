import type { Job } from "@/lib/db/job";
import { settings } from "@/lib/runtime/settings";
import { refreshSquadsQueues } from "./refresh";
import { syncSafeServices } from "./service-sync";

export const outsideJobs: Job[] = [
  { name: "squads-queues", everySeconds: () => 4 * settings().pollSeconds, run: refreshSquadsQueues },
  // A round asks the service only what is due, so most touch the database alone.
  { name: "safe-service", everySeconds: () => Math.min(5, settings().pollSeconds), run: syncSafeServices },
];
