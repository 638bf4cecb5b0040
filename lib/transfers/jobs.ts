import type { Db } from "@/lib/db";
import type { Job } from "@/lib/db/job";
import { settings } from "@/lib/runtime/settings";
import { listTokens } from "@/lib/tokens/config";
import { followTickets } from "./follow-up";
import { scanTransfers } from "./scan";

async function followTransfers(db: Db): Promise<void> {
  const runs = (await listTokens(db)).map(async (token) => {
    await scanTransfers(db, token);
    await followTickets(db, token);
  });
  // Every token finishes before a failure is reported, so that no run overlaps the next.
  for (const run of await Promise.allSettled(runs)) if (run.status === "rejected") throw run.reason;
}

export const transferJobs: Job[] = [
  { name: "transfers", everySeconds: () => Math.max(settings().pollSeconds, 3), run: followTransfers },
];
