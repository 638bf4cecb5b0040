import type { Hex } from "@/lib/ntt/address";
import { expectedKey, type Transfer } from "@/lib/ntt/transfers/transfer";
import type { ScanContext, ScanResult } from "@/lib/platforms/transfers";
import { RpcUnreachable } from "@/lib/rpc/connection";
import { limitOf } from "@/lib/rpc/limits";
import { rpcReason } from "@/lib/rpc/reason";
import { CHUNKS_PER_PAGE, isTooOld, widthOf, type BlockRange } from "../history/logs";
import { getBlock } from "../read";
import { gapOf, readBackTo, rewind, skipTo, unreadPast, type EvmCursor } from "./cursor";
import { readArrivals, type ManagerAt } from "./queues";
import { readRange, type RangeResult } from "./range";

const FIRST_SPAN = 2_000;
const MAX_SPAN = 2_000_000;
/** A range with more logs than this is narrowed, to bound what one step holds in memory. */
const COMFORTABLE_LOGS = 2_000;
/** The most log requests in one scan. At 10 blocks each, `present` keeps up with 5 blocks a second. */
const REQUESTS = { present: 50, past: 20 };
const SCAN_MS = 10_000;
/** How far to read again after a deep reorg: twenty minutes on the fastest chains. */
const REORG_BLOCKS = 5_000;
/** The newest blocks that a scan reads when it cannot catch up. Nodes with little history keep 128. */
const PRESENT_BLOCKS = 100;

interface Scan {
  context: ScanContext<EvmCursor>;
  at: ManagerAt;
  cursor: EvmCursor;
  deadline: number;
  /** The requests for logs so far. */
  requests: number;
  hashOf(block: number): Promise<Hex>;
}

const limitIn = ({ at }: Scan): number => limitOf(at.connection, "logBlocks");
const stepOf = (scan: Scan): number => Math.min(scan.cursor.span, limitIn(scan) * CHUNKS_PER_PAGE);
const mayGoOn = ({ requests, deadline }: Scan, most: number): boolean =>
  requests === 0 || (requests < most && Date.now() < deadline);

async function lookUp(at: ManagerAt, transfers: Transfer[]): Promise<Transfer[]> {
  const keys = transfers.flatMap(({ departure, arrival }) => {
    const mine = (arrival?.chain ?? departure?.to) === at.state.chain;
    return (mine && (arrival?.key ?? expectedKey(departure))) || [];
  });
  return (await readArrivals(at, keys)).map((arrival) => ({ arrival }));
}

async function undoReorg(scan: Scan): Promise<void> {
  const { context, at, cursor, hashOf } = scan;
  const { last, hash, earlier } = cursor;
  if (hash === null || hash === (await hashOf(last))) return;
  const isShallow = earlier !== undefined && earlier.hash === (await hashOf(earlier.last));
  const rewindTo = isShallow ? earlier.last : Math.max(last - REORG_BLOCKS, -1);
  scan.cursor = rewind(cursor, rewindTo);
  // What was read from state is dated by its reading, and may rest on logs from before the rewind.
  await context.save({ cursor: scan.cursor, rewindTo, observations: await lookUp(at, await context.since(rewindTo)) });
}

/** Reads as much of a range as one round trip gives, and fits the span to what it found. */
async function read(scan: Scan, range: BlockRange, newestFirst: boolean): Promise<RangeResult> {
  const result = await readRange(scan.at, range, newestFirst).catch(async (error: unknown) => {
    // Some providers time out on a range that is too wide, and do not say so.
    if (!isTooOld(error)) scan.cursor = { ...scan.cursor, span: Math.ceil(widthOf(range) / 2) };
    await scan.context.save({ cursor: scan.cursor });
    throw error;
  });
  const width = widthOf(result);
  scan.requests += Math.max(1, Math.ceil(width / limitIn(scan)));
  let { span } = scan.cursor;
  if (result.logCount > COMFORTABLE_LOGS) span = Math.ceil(width / 2);
  else if (width === span) span = Math.min(span * 2, MAX_SPAN);
  scan.cursor = { ...scan.cursor, span, complete: scan.cursor.complete || result.reachedDeployment };
  return result;
}

async function readPresent(scan: Scan): Promise<void> {
  const { at, context, hashOf } = scan;
  const { last: lastBefore, hash: hashBefore } = scan.cursor;
  const earlier = hashBefore === null ? undefined : { last: lastBefore, hash: hashBefore };
  const present = (): number => at.block - Math.min(PRESENT_BLOCKS, limitIn(scan) * REQUESTS.past);

  while (scan.cursor.last < at.block && mayGoOn(scan, REQUESTS.present)) {
    if (at.block - scan.cursor.last > limitIn(scan) * REQUESTS.present) scan.cursor = skipTo(scan.cursor, present());
    const range = { fromBlock: scan.cursor.last + 1, toBlock: Math.min(scan.cursor.last + stepOf(scan), at.block) };
    // The hash comes before the logs: a reorg between the two then shows at the next scan.
    const hash = await hashOf(range.toBlock);
    const result = await read(scan, range, false).catch((error: unknown) => {
      if (!isTooOld(error) || range.fromBlock === at.block) throw error;
      scan.cursor = skipTo(scan.cursor, scan.cursor.last < present() ? present() : at.block - 1);
      return null;
    });
    if (result === null) continue;
    const { toBlock: last, observations, seenAt } = result;
    scan.cursor = { ...scan.cursor, last, hash: last === range.toBlock ? hash : await hashOf(last), earlier };
    await context.save({ cursor: scan.cursor, observations, seenAt });
  }
}

async function readPast(scan: Scan): Promise<void> {
  scan.requests = 0;
  try {
    for (let unread; (unread = unreadPast(scan.cursor)) && mayGoOn(scan, REQUESTS.past);) {
      const fromBlock = Math.max(unread.fromBlock, unread.toBlock - stepOf(scan) + 1);
      const { observations, seenAt, ...result } = await read(scan, { ...unread, fromBlock }, true);
      scan.cursor = { ...readBackTo(scan.cursor, result.fromBlock), obstacle: undefined };
      await scan.context.save({ cursor: scan.cursor, observations, seenAt });
    }
  } catch (error) {
    // A node that has dropped its old logs can still serve the present.
    const obstacle = rpcReason(error);
    if (obstacle === null) throw error;
    scan.cursor = { ...scan.cursor, obstacle };
    await scan.context.save({ cursor: scan.cursor });
  }
}

/** Reads new blocks first, then backfills from the newest back, in ranges as wide as the provider allows. */
export async function scanEvm(context: ScanContext<EvmCursor>): Promise<ScanResult> {
  const { connection, state } = context;
  const head = await getBlock(connection, "latest");
  const start = { first: head.block, last: head.block - 1, hash: null, complete: false, span: FIRST_SPAN };
  const cursor = context.cursor ?? start;
  if (head.block < cursor.last) {
    throw new RpcUnreachable(`The RPC lags: it is at block ${head.block}, and block ${cursor.last} has been read.`);
  }
  const at: ManagerAt = { connection, state, block: head.block };
  const hashOf = async (block: number): Promise<Hex> =>
    block === head.block ? head.hash : (await getBlock(connection, block)).hash;
  const scan: Scan = { context, at, cursor, hashOf, deadline: Date.now() + SCAN_MS, requests: 0 };

  await undoReorg(scan);
  await readPresent(scan);
  await context.save({
    cursor: scan.cursor,
    observations: await lookUp(at, await context.reaching(["sent", "untracked"])),
  });
  const isBehind = scan.cursor.last < head.block;
  if (!isBehind && unreadPast(scan.cursor)) await context.backfill(() => readPast(scan));

  const past = unreadPast(scan.cursor) && (scan.cursor.obstacle === undefined ? "unread" : "refused");
  return { time: isBehind ? null : head.time, gap: gapOf(scan.cursor, head.block), isBehind, past: past ?? "read" };
}
