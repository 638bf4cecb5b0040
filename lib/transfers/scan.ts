import { lock, type Db, type Tx } from "@/lib/db";
import { platformOf, type Chain } from "@/lib/ntt/chains";
import type { ChainState } from "@/lib/ntt/state";
import { fromStoredJson, toStoredJson } from "@/lib/ntt/stored-json";
import { log } from "@/lib/runtime/log";
import type { TokenConfig } from "@/lib/tokens/config";
import { connectionFor } from "@/lib/tokens/endpoints";
import { loadObservation } from "@/lib/tokens/readings";
import { scanEvm } from "./evm/scan";
import { rpcReason } from "./rpc-reason";
import type { Progress, ScanContext, Scanner } from "./scanner";
import { scanSolana } from "./solana/scan";
import { followedChains, pruneTransfers, recordTransfers, rewindTransfers, transferOf, transfersSince } from "./store";
import type { Stage, Transfer } from "./transfer";

const LOOKUPS_PER_SCAN = 500;
/** The past waits while this many transfers have yet to be looked up on their destination. */
const MAX_BACKLOG = 1_000;

/** Another scan of the same chain stored its step first, and this one's is out of date. */
class Overtaken extends Error {}

function locked<T>(db: Db, slug: string, work: (tx: Tx) => Promise<T>): Promise<T> {
  return db.$transaction(async (tx) => {
    await lock(tx, `transfers:${slug}`);
    return work(tx);
  });
}

/** The stored cursor. What another manager showed, before the config was corrected, says nothing of this one. */
async function cursorOf(db: Db, token: TokenConfig, { chain, manager }: ChainState): Promise<string | null> {
  const key = { tokenSlug: token.slug, chain };
  const row = await db.transferScan.findFirst({ where: key });
  if (row?.manager === manager) return row.cursor;
  await locked(db, token.slug, async (tx) => {
    const { count } = await tx.transferScan.deleteMany({ where: { ...key, manager: { not: manager } } });
    if (count > 0) await rewindTransfers(tx, token, { chain, block: -1 });
    await tx.transferScan.createMany({ data: { ...key, manager }, skipDuplicates: true });
  });
  return null;
}

async function scanChain<Cursor>(
  db: Db,
  token: TokenConfig,
  { scanner, state, history }: { scanner: Scanner<Cursor>; state: ChainState; history: boolean },
): Promise<void> {
  const { network, chain, manager } = state;
  const tokenSlug = token.slug;
  const key = { tokenSlug, chain, manager };
  let stored = await cursorOf(db, token, state);

  const find = async (side: object, stages: Stage[]): Promise<Transfer[]> => {
    const where = { tokenSlug, ...side, stage: { in: stages } };
    return (await db.transfer.findMany({ where, orderBy: { at: "desc" }, take: LOOKUPS_PER_SCAN })).map(transferOf);
  };

  async function save({ cursor, sightings = [], seenAt, rewindTo }: Progress<Cursor>): Promise<void> {
    const next = toStoredJson(cursor);
    if (next === stored && sightings.length === 0) return;
    await locked(db, tokenSlug, async (tx) => {
      const { count } = await tx.transferScan.updateMany({ where: { ...key, cursor: stored }, data: { cursor: next } });
      if (count === 0) throw new Overtaken();
      if (rewindTo !== undefined) await rewindTransfers(tx, token, { chain, block: rewindTo });
      await recordTransfers(tx, token, { sightings, seenAt });
    });
    stored = next;
  }

  try {
    const context: ScanContext<Cursor> = {
      connection: await connectionFor(db, { network, chain }),
      state,
      cursor: stored === null ? null : fromStoredJson<Cursor>(stored),
      backfill: async (work) => (history ? work() : undefined),
      leaving: (stages) => find({ fromChain: chain }, stages),
      reaching: (stages) => find({ toChain: chain }, stages),
      since: (block) => transfersSince(db, token, { chain, block }),
      save,
    };
    const { time, gap } = await scanner(context);
    const reached = time === null ? {} : { scannedAt: new Date(), chainTime: time };
    await db.transferScan.updateMany({ where: key, data: { ...reached, gap, error: null } });
  } catch (error) {
    if (error instanceof Overtaken) return;
    const reason = rpcReason(error);
    if (reason === null) log.error({ error, token: tokenSlug, chain }, "Could not scan for transfers");
    await db.transferScan.updateMany({ where: key, data: { error: reason ?? "See the console's log." } });
  }
}

/**
 * Reads what is new on a token's chains, and a further stretch of their past. A chain that fails keeps its error and
 * its place. With `only`, it reads no more than what is new there.
 */
export async function scanTransfers(db: Db, token: TokenConfig, only?: Chain): Promise<void> {
  const { last } = await loadObservation(db, token);
  const history = !only && (await db.transfer.count({ where: { tokenSlug: token.slug, stage: "sent" } })) < MAX_BACKLOG;
  await Promise.all(
    followedChains(token).map(async (chain) => {
      const state = last[chain]?.state;
      if (!state || (only && chain !== only)) return;
      if (platformOf(chain) === "evm") await scanChain(db, token, { scanner: scanEvm, state, history });
      else await scanChain(db, token, { scanner: scanSolana, state, history });
    }),
  );
  if (!only) await locked(db, token.slug, (tx) => pruneTransfers(tx, token.slug));
}
