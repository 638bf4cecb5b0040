import type { Db } from "@/lib/db";
import type { Job } from "@/lib/db/job";
import { settings } from "@/lib/runtime/settings";
import type { Sandbox } from "@/sandbox";
import { budgetOf } from "@/lib/tokens/budget";
import { listTokens } from "@/lib/tokens/config";
import { pollWithinBudget } from "@/lib/monitor/poll";
import { skippingClock } from "./skipping-clock";

const STEP_SECONDS = 3;
const BLOCK_SECONDS = 2;

const pollJob: Job = {
  name: "polls",
  everySeconds: () => settings().pollSeconds,
  async run(db) {
    for (const token of await listTokens(db)) {
      const { network, deployment } = token;
      await Promise.all(
        deployment.chains.map(async ({ chain }) => pollWithinBudget(db, token, await budgetOf(db, { network, chain }))),
      );
    }
  },
};

/** Runs the polls and some jobs on a clock that skips the waits, while the EVM chains make a block every 2 s. */
export function watcherClock(db: Db, { sandbox, jobs }: { sandbox: Pick<Sandbox, "evm">; jobs: Job[] }) {
  const clock = skippingClock();
  let [elapsed, mined] = [0, 0];
  const dueAt = new Map([pollJob, ...jobs].map((job) => [job, 0]));

  return {
    async run(seconds: number) {
      for (const end = elapsed + seconds; elapsed < end; elapsed += STEP_SECONDS) {
        const start = Date.now();
        const blocks = (dueAt.get(pollJob) ?? 0) <= elapsed ? Math.floor(elapsed / BLOCK_SECONDS) - mined : 0;
        mined += blocks;
        if (blocks > 0)
          await Promise.all(sandbox.evm.map(({ client }) => client.mine({ blocks, interval: BLOCK_SECONDS })));
        for (const [job, at] of dueAt) {
          if (at > elapsed) continue;
          await job.run(db);
          dueAt.set(job, elapsed + job.everySeconds());
        }
        clock.skip(start + STEP_SECONDS * 1000 - Date.now());
      }
    },
    stop: clock.stop,
  };
}
