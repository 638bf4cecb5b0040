import type { Db } from "@/lib/db";
import type { Job } from "@/lib/db/job";
import { settings } from "@/lib/runtime/settings";
import type { Sandbox } from "@/sandbox";
import { budgetOf } from "@/lib/tokens/budget";
import { listTokens } from "@/lib/tokens/config";
import { pollWithinBudget } from "@/lib/monitor/poll";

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
  const RealDate = Date;
  let [offset, elapsed, mined] = [0, 0, 0];
  const now = () => RealDate.now() + offset;
  globalThis.Date = new Proxy(RealDate, {
    construct: (target, args) => Reflect.construct(target, args.length > 0 ? args : [now()]),
    get: (target, key) => (key === "now" ? now : Reflect.get(target, key)),
  });
  const dueAt = new Map([pollJob, ...jobs].map((job) => [job, 0]));

  return {
    async run(seconds: number) {
      for (const end = elapsed + seconds; elapsed < end; elapsed += STEP_SECONDS) {
        const start = now();
        const blocks = (dueAt.get(pollJob) ?? 0) <= elapsed ? Math.floor(elapsed / BLOCK_SECONDS) - mined : 0;
        mined += blocks;
        if (blocks > 0)
          await Promise.all(sandbox.evm.map(({ client }) => client.mine({ blocks, interval: BLOCK_SECONDS })));
        for (const [job, at] of dueAt) {
          if (at > elapsed) continue;
          await job.run(db);
          dueAt.set(job, elapsed + job.everySeconds());
        }
        offset += Math.max(0, start + STEP_SECONDS * 1000 - now());
      }
    },
    stop: () => void (globalThis.Date = RealDate),
  };
}
