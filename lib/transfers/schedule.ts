import type { Db } from "@/lib/db";
import { entriesOf, heldBy, type ChainState } from "@/lib/ntt/state";
import type { ScanResult } from "@/lib/platforms/transfers";
import { settings } from "@/lib/runtime/settings";
import { BUDGET_SPENT, budgetOf, spend } from "@/lib/tokens/budget";
import type { TokenConfig } from "@/lib/tokens/config";
import { loadObservation } from "@/lib/tokens/readings";
import { hasBacklog, prune, scanChain } from "./scan";

// A transfer that leaves or reaches a chain changes its locked or minted amount, which polls read anyway. So a chain is
// scanned when that amount changes, or when a transfer's next step would not change it, and otherwise rarely.

/** The last scan of a chain. Times are Unix milliseconds. */
interface Visit {
  at: number;
  amount: string;
  /** Whether it left something to do. */
  again: boolean;
  /** When to retry a backfill that the RPC refused. */
  pastAt: number;
}

/** By token and chain. A process that has none yet scans at once. */
export type Visits = Map<string, Visit>;

/** Idle scan interval: under the 128 blocks (2 s each) of logs some providers keep, and before the list is stale. */
const QUIET_MS = 90_000;
const QUIET_POLLS = 6;
/** Finality and relaying take less than this. A transfer that has been idle for longer is waiting for a person. */
const EXPECTED_MS = 60 * 60_000;
const REFUSED_PAST_MS = 30 * 60_000;

const amountOf = (state: ChainState): string => `${state.manager} ${heldBy(state).units}`;

/** Whether a step is expected that moves no tokens, such as queueing an arrival or sending a queued departure. */
async function expectsStep(db: Db, tokenSlug: string, { chain, time }: ChainState): Promise<boolean> {
  const lately = { gt: new Date(Date.now() - EXPECTED_MS) };
  const released = { lte: time + settings().pollSeconds, gt: time - EXPECTED_MS / 1000 };
  const OR = [
    { toChain: chain, stage: "sent" },
    { toChain: chain, stage: { in: ["in-transit", "attesting"] }, at: lately },
    { fromChain: chain, stage: "queued-outbound", releaseAt: released },
  ];
  return (await db.transfer.findFirst({ where: { tokenSlug, OR }, select: { id: true } })) !== null;
}

async function visit(db: Db, token: TokenConfig, { state, last }: { state: ChainState; last?: Visit }): Promise<Visit> {
  const [at, amount, budget] = [Date.now(), amountOf(state), await budgetOf(db, state)];
  let pastAt = last?.pastAt ?? 0;
  let [result, readPast] = [null as ScanResult | null, false];
  async function backfill(work: () => Promise<void>): Promise<void> {
    readPast =
      pastAt <= at && !(await hasBacklog(db, token)) && (await spend(db, { budget, priority: "history" }, work));
  }
  const ran = await spend(db, { budget, priority: "routine" }, async () => {
    result = await scanChain(db, token, { state, backfill });
  });
  const where = { tokenSlug: token.slug, chain: state.chain };
  if (!ran) await db.transferScan.updateMany({ where, data: { error: BUDGET_SPENT } });

  if (readPast && result?.past === "refused") pastAt = at + REFUSED_PAST_MS;
  // The endpoint that serves logs may lag those that gave the reading, so a change in amount is scanned twice.
  const moved = last !== undefined && amount !== last.amount;
  return {
    at,
    amount,
    pastAt,
    again: moved || result === null || result.isBehind || (readPast && result.past === "unread"),
  };
}

/** Scans those of a token's chains on which something may have happened, within their budgets. */
export async function scanWhereDue(db: Db, token: TokenConfig, visits: Visits): Promise<void> {
  const pollMs = settings().pollSeconds * 1000;
  const { last: readings } = await loadObservation(db, token);
  const scans = entriesOf(readings).map(async ([chain, { state }]) => {
    const key = `${token.slug}/${chain}`;
    const last = visits.get(key);
    const age = Date.now() - (last?.at ?? 0);
    const isDue =
      last?.amount !== amountOf(state) ||
      age >= Math.max(pollMs, Math.min(QUIET_MS, QUIET_POLLS * pollMs)) ||
      (age >= pollMs && (last.again || (await expectsStep(db, token.slug, state))));
    if (isDue) visits.set(key, await visit(db, token, { state, last }));
    return isDue;
  });
  if ((await Promise.all(scans)).includes(true)) await prune(db, token);
}
