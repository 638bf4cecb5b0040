import { appendAudit, type Actor } from "@/lib/audit";
import type { Db } from "@/lib/db";
import type { NetworkChain } from "@/lib/ntt/chains";
import { tallied, type Tally } from "@/lib/rpc/tally";
import { log } from "@/lib/runtime/log";
import { settings } from "@/lib/runtime/settings";

// An RPC call budget is a rate. Each background call adds a debt that is paid off at that rate, and work waits while
// the debt is too high. Polls have a separate balance, so that no other work can slow them.

/** Lowest priority first. `routine` is reading new transfers and multisig queues. */
export type Priority = "history" | "routine" | "poll";

export interface Budget extends NetworkChain {
  /** For each endpoint. */
  callsPerDay: number;
  isDefault: boolean;
  allows: Record<Priority, boolean>;
  /** Whether polls have used up their leeway, and now run less often. */
  slowsPolls: boolean;
}

export const CALLS_PER_DAY = { least: 1_000, most: 1_000_000_000, defaultPerToken: 100_000 };
export const BUDGET_SPENT = "The chain's call budget is spent. An admin can raise it under Settings, RPC endpoints.";

const MINUTE_MS = 60_000;
/** How far ahead of the rate each kind of work may get. */
const LEEWAY_MS = { poll: 15 * MINUTE_MS, routine: 45 * MINUTE_MS, history: 20 * MINUTE_MS };
/** The budget period is a day plus the leeway, so that even a burst stays within a day's budget. */
const PERIOD_MS = 24 * 60 * MINUTE_MS + LEEWAY_MS.poll + LEEWAY_MS.routine;
/** A backfill can be endless, so it gets only this share of the budget. */
const HISTORY_SHARE = 0.1;
const USUAL_POLL_SECONDS = 15;

/** The debt from which polls count as slowed: those that wait for the budget never owe less. */
const slowedFromMs = (): number => Math.max(LEEWAY_MS.poll - 2 * settings().pollSeconds * 1000, LEEWAY_MS.poll / 2);

export async function anyPollsAreSlowed(db: Db): Promise<boolean> {
  return (await db.callBudget.count({ where: { pollsUntil: { gt: Date.now() + slowedFromMs() } } })) > 0;
}

export async function budgetOf(db: Db, { network, chain }: NetworkChain): Promise<Budget> {
  const row = await db.callBudget.findUnique({ where: { network_chain: { network, chain } } });
  const byDefault = async (): Promise<number> => {
    const tokens = await db.chainReading.count({ where: { chain, token: { network, removedAt: null } } });
    const speed = Math.max(1, USUAL_POLL_SECONDS / settings().pollSeconds);
    return Math.round(CALLS_PER_DAY.defaultPerToken * Math.max(1, tokens) * speed);
  };
  const owed = (until = 0): number => until - Date.now();
  const [polls, all, history] = [owed(row?.pollsUntil), owed(row?.allUntil), owed(row?.historyUntil)];
  return {
    ...{ network, chain, callsPerDay: row?.callsPerDay ?? (await byDefault()), isDefault: !row?.callsPerDay },
    allows: {
      poll: polls < LEEWAY_MS.poll,
      routine: all < LEEWAY_MS.routine,
      history: Math.max(all, history) < LEEWAY_MS.history,
    },
    slowsPolls: polls > slowedFromMs(),
  };
}

async function charge(
  db: Db,
  budget: Budget,
  { priority, calls }: { priority: Priority; calls: number },
): Promise<void> {
  const [now, all] = [Date.now(), (calls * PERIOD_MS) / budget.callsPerDay];
  const [polls, history] = [priority === "poll" ? all : 0, priority === "history" ? all / HISTORY_SHARE : 0];
  // One statement, so that no charge is lost to another made at the same time.
  await db.$executeRaw`
    INSERT INTO "CallBudget" AS b ("network", "chain", "pollsUntil", "allUntil", "historyUntil")
    VALUES (${budget.network}, ${budget.chain}, ${now + polls}::float8, ${now + all}::float8, ${now + history}::float8)
    ON CONFLICT ("network", "chain") DO UPDATE SET
      "pollsUntil" = GREATEST(b."pollsUntil" + ${polls}::float8, EXCLUDED."pollsUntil"),
      "allUntil" = GREATEST(b."allUntil" + ${all}::float8, EXCLUDED."allUntil"),
      "historyUntil" = GREATEST(b."historyUntil" + ${history}::float8, EXCLUDED."historyUntil")`;
}

/** Does background work if the budget allows it, and charges its calls to the busiest endpoint. Says whether it ran. */
export async function spend(
  db: Db,
  { budget, priority }: { budget: Budget; priority: Priority },
  work: () => Promise<unknown>,
): Promise<boolean> {
  if (!budget.allows[priority]) return false;
  const tally: Tally = new Map();
  await tallied(tally, work).finally(async () => {
    if (tally.size === 0) return;
    await charge(db, budget, { priority, calls: Math.max(...tally.values()) }).catch((error: unknown) =>
      log.warn({ error, chain: budget.chain }, "Could not charge calls to a chain's budget"),
    );
  });
  return true;
}

/** Sets a chain's budget, or with null goes back to the default. What was owed at the old rate is forgiven. */
export async function setBudget(
  db: Db,
  { network, chain, callsPerDay, actor }: NetworkChain & { callsPerDay: number | null; actor: Actor },
): Promise<void> {
  const data = { callsPerDay, pollsUntil: 0, allUntil: 0, historyUntil: 0 };
  const amount = callsPerDay === null ? "the default" : `${callsPerDay.toLocaleString("en")} calls a day`;
  await db.$transaction(async (tx) => {
    const where = { network_chain: { network, chain } };
    await tx.callBudget.upsert({ where, create: { network, chain, ...data }, update: data });
    const summary = `Set the call budget of ${chain} on ${network} to ${amount}`;
    await appendAudit(tx, { actor, kind: "endpoint.budget-set", chain, summary, details: { callsPerDay } });
  });
}
