import type { Address, Hex } from "@/lib/ntt/address";
import { evmClient } from "@/lib/platforms/evm/client";
import { RpcUnreachable } from "@/lib/rpc/connection";
import { rpcReason } from "../rpc-reason";
import type { ScanContext, ScanResult } from "../scanner";
import { siteOf } from "../site";
import { expectedKey, type Transfer } from "../transfer";
import { receiverAbi } from "./abi";
import { readArrivals, type ManagerAt } from "./queues";
import { getBlock, readRange, type RangeResult } from "./range";

/** The blocks from `first` to `last` have been read. The scan grows that stretch at both ends. */
export interface EvmCursor {
  first: number;
  last: number;
  /** The hash of `last`, by which a reorg shows. Null until a range has been read. */
  hash: Hex | null;
  /** Whether `first` is at or before the manager's deployment. */
  complete: boolean;
  /** How many blocks to ask for at once. */
  span: number;
}

const FIRST_SPAN = 2_000;
const MAX_SPAN = 2_000_000;
/** A range with more logs than this is narrowed, to bound what one step holds in memory. */
const COMFORTABLE_LOGS = 2_000;
/** With the rest of the poll, this stays within what free providers allow. */
const RANGES_PER_SCAN = 20;
const SCAN_MS = 10_000;
/** How far to read again after a reorg: twenty minutes on the fastest chains. */
const REORG_BLOCKS = 5_000;

/** Each transceiver names its own core, so no setting can make the scan miss what is sent. */
async function coresOf({ connection, state }: ManagerAt): Promise<Address[]> {
  const client = evmClient(connection);
  const cores = siteOf(state).transceivers.map(({ address }) =>
    client.readContract({ address: address as Hex, abi: receiverAbi, functionName: "wormhole" }),
  );
  return [...new Set(await Promise.all(cores))];
}

async function lookUp(at: ManagerAt, transfers: Transfer[]): Promise<Transfer[]> {
  const keys = transfers.flatMap(({ departure, arrival }) => {
    const mine = (arrival?.chain ?? departure?.to) === at.state.chain;
    return (mine && (arrival?.key ?? expectedKey(departure))) || [];
  });
  return (await readArrivals(at, keys)).map((arrival) => ({ arrival }));
}

/** Reads new blocks first, then the past from the newest back, in ranges as wide as the provider takes. */
export async function scanEvm(context: ScanContext<EvmCursor>): Promise<ScanResult> {
  const { connection, state, save } = context;
  const head = await getBlock(connection, "latest");
  const at: ManagerAt = { connection, state, block: head.number };
  const start = { first: head.number, last: head.number - 1, hash: null, complete: false, span: FIRST_SPAN };
  let cursor = context.cursor ?? start;
  if (head.number < cursor.last) {
    throw new RpcUnreachable(`The RPC lags: it is at block ${head.number}, and block ${cursor.last} has been read.`);
  }
  const hashOf = async (block: number): Promise<Hex> =>
    block === head.number ? head.hash : (await getBlock(connection, block)).hash;

  if (cursor.hash !== null && cursor.hash !== (await hashOf(cursor.last))) {
    const rewindTo = Math.max(cursor.last - REORG_BLOCKS, -1);
    cursor = { ...cursor, first: Math.min(cursor.first, rewindTo + 1), last: rewindTo, hash: null };
    // What was read from state is dated by its reading, and may rest on logs from before the rewind.
    await save({ cursor, rewindTo, sightings: await lookUp(at, await context.since(rewindTo)) });
  }

  const deadline = Date.now() + SCAN_MS;
  let ranges = 0;
  let capped = false;
  let cores: Address[] | undefined;
  const mayGoOn = (): boolean => ranges === 0 || (ranges < RANGES_PER_SCAN && Date.now() < deadline);

  async function read(fromBlock: number, toBlock: number): Promise<RangeResult> {
    ranges += 1;
    cores ??= await coresOf(at);
    const width = toBlock - fromBlock + 1;
    const result = await readRange(at, { cores, fromBlock, toBlock }).catch(async (error: unknown) => {
      // Some providers time out on a range that is too wide, and do not say so.
      await save({ cursor: (cursor = { ...cursor, span: Math.max(Math.floor(Math.min(width, cursor.span) / 2), 1) }) });
      throw error;
    });
    let { span } = cursor;
    if (result.limit !== null) [span, capped] = [result.limit, true];
    else if (result.logCount > COMFORTABLE_LOGS) span = Math.ceil(width / 2);
    else if (width === span && !capped) span = Math.min(span * 2, MAX_SPAN);
    cursor = { ...cursor, span };
    return result;
  }

  while (cursor.last < head.number && mayGoOn()) {
    const last = Math.min(cursor.last + cursor.span, head.number);
    // The hash comes before the logs: a reorg between the two then shows at the next scan.
    const hash = await hashOf(last);
    const { sightings, seenAt, reachedDeployment } = await read(cursor.last + 1, last);
    cursor = { ...cursor, last, hash, complete: cursor.complete || reachedDeployment };
    await save({ cursor, sightings, seenAt });
  }
  await save({ cursor, sightings: await lookUp(at, await context.reaching(["sent", "untracked"])) });

  let obstacle = "";
  try {
    while (context.history && !cursor.complete && cursor.first > 0 && mayGoOn()) {
      const first = Math.max(cursor.first - cursor.span, 0);
      const { sightings, seenAt, reachedDeployment } = await read(first, cursor.first - 1);
      cursor = { ...cursor, first, complete: reachedDeployment };
      await save({ cursor, sightings, seenAt });
    }
  } catch (error) {
    // A node that has dropped its old logs can still serve the present.
    const reason = rpcReason(error);
    if (reason === null) throw error;
    obstacle = ` The RPC did not give them: ${reason}`;
  }

  const behind = head.number - cursor.last;
  const gaps = [
    behind > 0 ? `The newest ${behind.toLocaleString("en")} blocks have not been read yet.` : "",
    cursor.complete || cursor.first === 0
      ? ""
      : `Blocks before ${cursor.first.toLocaleString("en")} have not been read yet.${obstacle}`,
  ];
  return { time: behind > 0 ? null : head.time, gap: gaps.join(" ").trim() || null };
}
