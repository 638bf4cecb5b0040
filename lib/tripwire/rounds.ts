import type { Db } from "@/lib/db";
import { FINISHED, HELD, UNDERWAY } from "@/lib/ntt/transfers/transfer";
import { BUDGET_SPENT, budgetOf, spend } from "@/lib/tokens/budget";
import { cursorAt } from "./chain-guard";
import type { Guard } from "./guard";
import type { Post } from "./post";

// In alert mode the tripwire keeps to the call budget. The polls read each chain's locked or minted amount, and the scan
// of transfers reads its logs, so blocks are swept only where one of them has seen something move.

const LATELY_MS = 3_600_000;

interface Scan {
  chain: string;
  scannedAt: Date | null;
  chainTime: bigint | null;
  error: string | null;
}

/** The latest block of a chain in which the scan has seen a step of a transfer. */
async function lastStepAt(db: Db, tokenSlug: string, chain: string): Promise<number> {
  const stage = { in: [...HELD, ...UNDERWAY, ...FINISHED] };
  const lately = { tokenSlug, stage, at: { gt: new Date(Date.now() - LATELY_MS) } };
  const [arrived, left] = await Promise.all([
    db.transfer.aggregate({ where: { ...lately, toChain: chain }, _max: { arrivalBlock: true } }),
    db.transfer.aggregate({ where: { ...lately, fromChain: chain }, _max: { departureBlock: true } }),
  ]);
  return Math.max(Number(arrived._max.arrivalBlock ?? -1), Number(left._max.departureBlock ?? -1));
}

async function sweepAll(db: Db, post: Post): Promise<void> {
  const { endpoints, followers, state } = post.guard;
  const budget = await budgetOf(db, state);
  const sweep = (): Promise<unknown> => Promise.all(endpoints.map((endpoint) => post.sweep(endpoint)));
  if (await spend(db, { budget, priority: "routine" }, sweep)) return;
  for (const follower of followers.values()) follower.error = BUDGET_SPENT;
}

/** Decides, for one token in alert mode, which chains to sweep and which to pass as quiet. */
export class Rounds {
  /** By chain: the scan that was last looked at, and the reading for which a sweep was last tried. */
  readonly #seen = new WeakMap<Post, { scannedAt?: number; stepAt: number; triedFor?: string }>();

  async run(db: Db, guard: Guard): Promise<void> {
    const tokenSlug = guard.guarded.token;
    const scans: Scan[] = await db.transferScan.findMany({ where: { tokenSlug }, omit: { cursor: true } });
    const visits = [...guard.posts].map(([chain, post]) =>
      this.#visit(db, { tokenSlug, post, scan: scans.find((each) => each.chain === chain) }),
    );
    await Promise.all(visits);
  }

  async #visit(db: Db, { tokenSlug, post, scan }: { tokenSlug: string; post: Post; scan?: Scan }): Promise<void> {
    const { chain, state, guarded } = post.guard;
    const seen = this.#seen.get(post) ?? { stepAt: -1 };
    this.#seen.set(post, seen);
    const scannedAt = scan?.scannedAt?.getTime();
    if (scannedAt !== seen.scannedAt)
      Object.assign(seen, { scannedAt, stepAt: await lastStepAt(db, tokenSlug, chain) });

    const read = cursorAt(state);
    const followers = [...post.guard.followers.values()];
    const hasMoved = followers.some(
      ({ cursor }) => cursor.block < seen.stepAt || (cursor.block < read.block && cursor.held !== read.held),
    );
    // A forgery that is queued moves no token, so while the scan fails only a sweep would show it.
    const isBlind = Boolean(scan?.error) && scan?.error !== BUDGET_SPENT;
    // An endpoint that fails or lags is tried again at the next poll or scan, and not at every round.
    const occasion = `${guarded.readAt} ${scannedAt}`;
    if (
      followers.some(({ isUnfinished, error }) => isUnfinished && error === null) ||
      ((hasMoved || isBlind) && seen.triedFor !== occasion)
    ) {
      seen.triedFor = occasion;
      return sweepAll(db, post);
    }
    const isScanned = scan?.error === null && (scannedAt ?? 0) >= guarded.readAt && Number(scan.chainTime) >= read.time;
    for (const follower of followers) {
      if (isScanned && follower.cursor.block >= seen.stepAt && follower.cursor.held === read.held)
        follower.passQuiet(read, guarded.readAt);
    }
  }
}
