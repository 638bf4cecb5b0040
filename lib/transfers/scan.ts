import { withLock, type Db } from "@/lib/db";
import type { Chain } from "@/lib/ntt/chains";
import type { ChainState } from "@/lib/ntt/state";
import { fromStoredJson, toStoredJson } from "@/lib/ntt/stored-json";
import type { Stage, Transfer } from "@/lib/ntt/transfers/transfer";
import { transfersFor } from "@/lib/platforms";
import type { Progress, ScanContext, ScanResult } from "@/lib/platforms/transfers";
import { rpcReason } from "@/lib/rpc/reason";
import { log } from "@/lib/runtime/log";
import type { TokenConfig } from "@/lib/tokens/config";
import { connectionFor } from "@/lib/tokens/endpoints";
import { loadObservation } from "@/lib/tokens/readings";
import { followedChains, pruneTransfers, recordTransfers, rewindTransfers, transferOf, transfersSince } from "./store";

const LOOKUPS_PER_SCAN = 500;
/** The backfill waits while this many transfers have yet to be looked up on their destination chain. */
const MAX_BACKLOG = 1_000;

/** Another scan of the same chain stored its step first, and this one's is out of date. */
class Overtaken extends Error {}

const lockName = (slug: string): string => `transfers:${slug}`;

/** The stored scan cursor. One from another manager, before the config was corrected, is ignored. */
async function cursorOf(db: Db, token: TokenConfig, { chain, manager }: ChainState): Promise<string | null> {
  const key = { tokenSlug: token.slug, chain };
  const row = await db.transferScan.findFirst({ where: key });
  if (row?.manager === manager) return row.cursor;
  await withLock(db, lockName(token.slug), async (tx) => {
    const { count } = await tx.transferScan.deleteMany({ where: { ...key, manager: { not: manager } } });
    if (count > 0) await rewindTransfers(tx, token, { chain, block: -1 });
    await tx.transferScan.createMany({ data: { ...key, manager }, skipDuplicates: true });
  });
  return null;
}

type ScanOptions = Pick<ScanContext<unknown>, "state" | "backfill">;

/** Scans one chain. On failure it stores the error, keeps the cursor, and returns null. */
export async function scanChain(
  db: Db,
  token: TokenConfig,
  { state, backfill }: ScanOptions,
): Promise<ScanResult | null> {
  const { network, chain, manager } = state;
  const tokenSlug = token.slug;
  const key = { tokenSlug, chain, manager };
  let stored = await cursorOf(db, token, state);

  const find = async (side: object, stages: Stage[]): Promise<Transfer[]> => {
    const where = { tokenSlug, ...side, stage: { in: stages } };
    return (await db.transfer.findMany({ where, orderBy: { at: "desc" }, take: LOOKUPS_PER_SCAN })).map(transferOf);
  };

  async function save({ cursor, observations = [], seenAt, rewindTo }: Progress<unknown>): Promise<void> {
    const next = toStoredJson(cursor);
    if (next === stored && observations.length === 0) return;
    await withLock(db, lockName(tokenSlug), async (tx) => {
      const { count } = await tx.transferScan.updateMany({ where: { ...key, cursor: stored }, data: { cursor: next } });
      if (count === 0) throw new Overtaken();
      if (rewindTo !== undefined) await rewindTransfers(tx, token, { chain, block: rewindTo });
      await recordTransfers(tx, token, { observations, seenAt });
    });
    stored = next;
  }

  try {
    const context: ScanContext<unknown> = {
      connection: await connectionFor(db, { network, chain }),
      state,
      cursor: stored === null ? null : fromStoredJson(stored),
      backfill,
      leaving: (stages) => find({ fromChain: chain }, stages),
      reaching: (stages) => find({ toChain: chain }, stages),
      since: (block) => transfersSince(db, token, { chain, block }),
      save,
    };
    const result = await (await transfersFor(chain)).scan(context);
    const { time, gap } = result;
    const reached = time === null ? {} : { scannedAt: new Date(), chainTime: time };
    await db.transferScan.updateMany({ where: key, data: { ...reached, gap, error: null } });
    return result;
  } catch (error) {
    if (error instanceof Overtaken) return null;
    const reason = rpcReason(error);
    if (reason === null) log.error({ error, token: tokenSlug, chain }, "Could not scan for transfers");
    await db.transferScan.updateMany({ where: key, data: { error: reason ?? "See the console's log." } });
    return null;
  }
}

export async function hasBacklog(db: Db, { slug }: TokenConfig): Promise<boolean> {
  return (await db.transfer.count({ where: { tokenSlug: slug, stage: "sent" } })) >= MAX_BACKLOG;
}

export const prune = (db: Db, { slug }: TokenConfig): Promise<void> =>
  withLock(db, lockName(slug), (tx) => pruneTransfers(tx, slug));

/**
 * Scans a token's chains for new transfers now, and backfills a further stretch of history, whatever the budget. With
 * `only`, it scans just there and does not backfill.
 */
export async function scanTransfers(db: Db, token: TokenConfig, only?: Chain): Promise<void> {
  const { last } = await loadObservation(db, token);
  const history = !only && !(await hasBacklog(db, token));
  const backfill: ScanOptions["backfill"] = async (work) => (history ? work() : undefined);
  const states = followedChains(token).flatMap((chain) => (!only || chain === only ? (last[chain]?.state ?? []) : []));
  await Promise.all(states.map((state) => scanChain(db, token, { state, backfill })));
  if (!only) await prune(db, token);
}
