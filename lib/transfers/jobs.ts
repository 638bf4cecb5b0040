import type { Db } from "@/lib/db";
import type { Job } from "@/lib/db/job";
import { settings } from "@/lib/runtime/settings";
import { listTokens, type TokenConfig } from "@/lib/tokens/config";
import { followOrders } from "./follow-up";
import { scanWhereDue, type Visits } from "./schedule";

async function forEachToken(db: Db, work: (token: TokenConfig) => Promise<void>): Promise<void> {
  // Every token finishes before a failure is reported, so that no run overlaps the next.
  const runs = await Promise.allSettled((await listTokens(db)).map(work));
  for (const run of runs) if (run.status === "rejected") throw run.reason;
}

/** It runs often, so that a scan follows a poll closely. Most runs touch the database alone. */
export function transferScanJob(): Job {
  const visits: Visits = new Map();
  return {
    name: "transfers",
    everySeconds: () => Math.max(settings().pollSeconds / 5, 2),
    run: (db) => forEachToken(db, (token) => scanWhereDue(db, token, visits)),
  };
}

export const transferJobs = (): Job[] => [
  transferScanJob(),
  {
    name: "transfer-tickets",
    everySeconds: () => Math.max(settings().pollSeconds, 3),
    run: (db) => forEachToken(db, (token) => followOrders(db, token)),
  },
];
