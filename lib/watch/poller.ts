import type { Db } from "@/lib/db";
import { log } from "@/lib/runtime/log";
import { settings } from "@/lib/runtime/settings";
import { singleton } from "@/lib/runtime/singleton";
import { listTokens } from "@/lib/tokens/config";
import { tracked } from "./health";
import { pollChain } from "./poll";

interface Poller {
  tick(): void;
}

const current = (): { poller?: Poller } => singleton("poller", () => ({}));

/** Polls every chain of every token on a timer. Each goes at its own pace, so one that hangs delays no other. */
export function startPoller(db: Db): { stop(): Promise<void> } {
  const running = new Map<string, Promise<void>>();
  let stopped = false;

  async function round(): Promise<void> {
    for (const token of await listTokens(db)) {
      for (const { chain } of token.deployment.chains) {
        const key = `${token.slug}/${chain}`;
        if (stopped || running.has(key)) continue;
        const poll = tracked(key, pollChain(db, token, chain))
          .catch((error: unknown) => log.error({ error, token: token.slug, chain }, "Could not poll a chain"))
          .finally(() => running.delete(key));
        running.set(key, poll);
      }
    }
  }

  const tick = (): void =>
    void tracked("tokens", round()).catch((error: unknown) =>
      log.error({ error }, "Could not list the tokens to poll"),
    );
  const timer = setInterval(tick, settings().pollSeconds * 1000);
  current().poller = { tick };
  tick();
  return {
    async stop() {
      stopped = true;
      clearInterval(timer);
      current().poller = undefined;
      await Promise.all(running.values());
    },
  };
}

/** Polls now rather than at the next tick, if this process is polling. */
export function pollSoon(): void {
  current().poller?.tick();
}
