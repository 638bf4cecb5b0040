import { setTimeout as sleep } from "node:timers/promises";
import type { Db } from "@/lib/db";
import type { Job } from "@/lib/db/job";
import { emergencyJobs } from "@/lib/emergency/jobs";
import { outsideJobs } from "@/lib/outside/jobs";
import { log } from "@/lib/runtime/log";
import { transferJobs } from "@/lib/transfers/jobs";
import { watchJobs } from "@/lib/watch/jobs";

async function repeat(db: Db, job: Job, signal: AbortSignal): Promise<void> {
  while (!signal.aborted) {
    await job.run(db).catch((error: unknown) => log.error({ error, job: job.name }, "A background job failed"));
    await sleep(job.everySeconds() * 1000, undefined, { signal }).catch(() => undefined);
  }
}

/** Runs each background job at its own pace. */
export function startJobs(db: Db): { stop(): Promise<void> } {
  const stopper = new AbortController();
  const jobs = [...emergencyJobs, ...outsideJobs, ...transferJobs, ...watchJobs];
  const running = jobs.map((job) => repeat(db, job, stopper.signal));
  return {
    async stop() {
      stopper.abort();
      await Promise.all(running);
    },
  };
}
