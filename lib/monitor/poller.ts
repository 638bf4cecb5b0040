import type { Db } from "@/lib/db";
import { log } from "@/lib/runtime/log";
import { settings } from "@/lib/runtime/settings";
import { budgetOf, type Budget } from "@/lib/tokens/budget";
import { listTokens } from "@/lib/tokens/config";
import { recallLimits } from "@/lib/tokens/endpoint-memory";
import type { WatcherHealth } from "./health";
import { pollChain, pollWithinBudget } from "./poll";
import { PollTriggers } from "./poll-triggers";

export interface Poller {
  /** Polls now rather than at the next tick. */
  pollNow(): void;
  stop(): Promise<void>;
}

/** Polls every chain of every token on a timer. Each goes at its own pace, so one that hangs delays no other. */
export function startPoller(db: Db, health: WatcherHealth): Poller {
  const running = new Map<string, Promise<void>>();
  const triggers = new PollTriggers(db);
  let stopped = false;
  const recalled = recallLimits(db).catch((error: unknown) => log.warn({ error }, "Could not recall the RPCs' limits"));

  async function round(): Promise<void> {
    await recalled;
    await triggers.load();
    // A chain's budget is read once a round, so that its tokens all wait alike and the first do not starve the last.
    const budgets = new Map<string, Budget>();
    for (const token of await listTokens(db)) {
      const { network } = token;
      for (const { chain } of token.deployment.chains) {
        const budget = budgets.get(`${network}/${chain}`) ?? (await budgetOf(db, { network, chain }));
        budgets.set(`${network}/${chain}`, budget);
        const key = `${token.slug}/${chain}`;
        if (stopped || running.has(key)) continue;
        const polled = triggers
          .take({ tokenSlug: token.slug, chain })
          .then((exempt) =>
            exempt && !budget.allows.poll ? pollChain(db, token, chain) : pollWithinBudget(db, token, budget),
          );
        const poll = health
          .track(key, polled)
          .catch((error: unknown) => log.error({ error, token: token.slug, chain }, "Could not poll a chain"))
          .finally(() => running.delete(key));
        running.set(key, poll);
      }
    }
  }

  const tick = (): void =>
    void health
      .track("tokens", round())
      .catch((error: unknown) => log.error({ error }, "Could not list the tokens to poll"));
  const timer = setInterval(tick, settings().pollSeconds * 1000);
  tick();
  return {
    pollNow: tick,
    async stop() {
      stopped = true;
      clearInterval(timer);
      await Promise.all(running.values());
    },
  };
}
