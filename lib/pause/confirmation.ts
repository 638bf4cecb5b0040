import { setTimeout as sleep } from "node:timers/promises";
import type { Address } from "@/lib/ntt/address";
import { pauserFor } from "@/lib/platforms/pause/pauser";
import type { Sender } from "@/lib/platforms/pause/senders";
import type { Target } from "@/lib/platforms/pause/target";
import type { Connection } from "@/lib/rpc/connection";
import { urgent, urlOf } from "@/lib/rpc/urgent";
import { FOLLOW_MS } from "./finality";

const WAIT_MS = { first: 500, longest: 15_000 };
const TIMEOUT_MS = 4_000;

export interface Claim {
  manager: Address;
  sender: Sender;
  targets(): Target[];
  connection(): Connection;
  signal: AbortSignal;
}

/** The URLs of the endpoints that read the manager as paused and as running, and whether they are all that there are. */
async function ask({ manager, sender, signal, ...claim }: Claim) {
  const chain = claim.connection();
  const connections = urgent(chain, { signal, timeoutMs: TIMEOUT_MS });
  // With nothing armed, a step only reads.
  const targets = claim.targets().map((target) => ({ ...target, safePauses: [], squadsPauses: [] }));
  const turn = { targets, wanted: [manager], spare: [], connections, sender, checkWanted: () => undefined };
  const press = (await pauserFor(chain.chain)).press({});
  const [paused, running]: [string[], string[]] = [[], []];
  await Promise.allSettled(
    connections.map(async (connection) => {
      const progress = (await press.step({ ...turn, connection })).get(manager)?.progress;
      if (progress === undefined || ("obstacle" in progress && progress.obstacle.code === "no-manager")) return;
      (progress.phase === "paused" ? paused : running).push(urlOf(connection));
    }),
  );
  return { paused, running, heardAll: paused.length + running.length === connections.length };
}

/**
 * Keeps asking about a "paused" that has no transaction to show and that some endpoints have not confirmed. It is
 * `disputed` only while one endpoint says running and another still says paused, so that an unpause is left alone.
 */
export async function confirmPause(claim: Claim): Promise<"confirmed" | "disputed" | "unknown"> {
  const [{ signal }, since, saidPaused] = [claim, Date.now(), new Set<string>()];
  let wasDisputed = false;
  while (!signal.aborted && Date.now() < since + FOLLOW_MS) {
    const { paused = [], running = [], heardAll = false } = (await ask(claim).catch(() => null)) ?? {};
    if (heardAll && running.length === 0) return "confirmed";
    const isUnpaused = running.some((url) => saidPaused.has(url)) || (heardAll && paused.length === 0);
    if (isUnpaused) break;
    for (const url of paused) saidPaused.add(url);
    // An unpause may come between two endpoints' answers, so act on a dispute only when it is seen twice.
    const isDisputed = paused.length > 0 && running.length > 0;
    if (isDisputed && wasDisputed) return "disputed";
    wasDisputed = isDisputed;
    const wait = Math.min(WAIT_MS.first + (isDisputed ? 0 : (Date.now() - since) / 8), WAIT_MS.longest);
    await sleep(wait, undefined, { signal }).catch(() => undefined);
  }
  return "unknown";
}
