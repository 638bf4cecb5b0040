import type { Db } from "@/lib/db";
import type { Chain } from "@/lib/ntt/chains";
import type { DesiredChain } from "@/lib/ntt/deployment";
import { stateOf } from "@/lib/ntt/state";
import { syncToken } from "@/lib/proposals/sync";
import { log } from "@/lib/runtime/log";
import { settings } from "@/lib/runtime/settings";
import { BUDGET_SPENT, spend, type Budget } from "@/lib/tokens/budget";
import type { TokenConfig } from "@/lib/tokens/config";
import { connectionFor } from "@/lib/tokens/endpoints";
import { loadObservation, maxAgeMs, refreshObservation } from "@/lib/tokens/readings";
import { recordCapacity, recordOutage } from "./capacity/record";
import { advanceBaseline, startBaseline } from "./changes/baseline";
import { judgeSeenChanges } from "./changes/judge";

/** Leaves a gap in the capacity history. A reading stands for one poll's interval at most. */
function recordUnread(db: Db, { network }: TokenConfig, { chain, manager }: DesiredChain, since: Date): Promise<void> {
  const readAt = since.getTime();
  const until = Math.min(Date.now(), readAt + settings().pollSeconds * 1000);
  return recordOutage(db, { network, chain, manager }, { readAt, until });
}

/** Reads one chain of one token, brings its legs up to date, and accounts for whatever has changed. */
export async function pollChain(db: Db, token: TokenConfig, chain: Chain): Promise<void> {
  const place = { tokenSlug: token.slug, chain };
  if ((await db.watchBaseline.count({ where: place })) === 0) {
    // Start from the reading taken at import, so that a change made before the first poll is still noticed.
    const first = (await loadObservation(db, token)).last[chain];
    if (first) await startBaseline(db, place, first.state);
  }

  const previous = await db.chainReading.findUnique({ where: { tokenSlug_chain: place }, select: { readAt: true } });
  const { readings } = await refreshObservation(db, token, [chain]);
  // Failing to sync a proposal must not stop the watcher from checking the chain.
  await syncToken(db, token, { readings, only: [chain] }).catch((error: unknown) =>
    log.error({ error, token: token.slug, chain }, "Could not follow a chain's proposals"),
  );
  const state = stateOf(readings, chain);
  const desired = token.deployment.chains.find((item) => item.chain === chain);
  if (desired === undefined) return;
  // The console may have been down, or out of call budget, and then no poll failed.
  const readAt = previous?.readAt;
  if (readAt && (state === null || Date.now() - readAt.getTime() > maxAgeMs())) {
    await recordUnread(db, token, desired, readAt);
  }
  if (state === null) return;

  const watched = { token, desired, connection: await connectionFor(db, { network: token.network, chain }) };
  const earlier = await db.seenChange.findFirst({
    where: { ...place, pending: { isEmpty: false } },
    orderBy: { id: "desc" },
    select: { id: true },
  });
  await advanceBaseline(db, watched, state);
  if (earlier) await judgeSeenChanges(db, watched, earlier.id);
  await recordCapacity(db, state);
}

/** Polls a chain if its call budget allows. If the reading goes stale for lack of budget, its error says so. */
export async function pollWithinBudget(db: Db, token: TokenConfig, budget: Budget): Promise<void> {
  const { chain } = budget;
  if (await spend(db, { budget, priority: "poll" }, () => pollChain(db, token, chain))) return;
  const staleByNextRound = new Date(Date.now() - maxAgeMs() + settings().pollSeconds * 1000);
  const OR = [{ readAt: null }, { readAt: { lt: staleByNextRound } }];
  await db.chainReading.updateMany({
    where: { tokenSlug: token.slug, chain, error: null, OR },
    data: { error: BUDGET_SPENT },
  });
}
