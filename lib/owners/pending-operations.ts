import type { Hex } from "@/lib/ntt/address";
import type { ChainState } from "@/lib/ntt/state";
import { isTooOld, logPages, type BlockRange } from "@/lib/platforms/evm/history/logs";
import type { Connection } from "@/lib/rpc/connection";
import type { LoggedOperation, OperationLog } from "./operation-log";
import type { Standing } from "./progress";
import { standingOf, statusOf } from "./standing";

/** Blocks this recent may be reorganised, so they are searched again. */
const REORG_DEPTH = 64;
const MOST_PAGES = 10;
/** A lagging node or a reorganisation can show an operation as over, so it takes this many looks to forget one. */
const LOOKS_TO_FORGET = 3;

export interface TrackedOperation extends LoggedOperation {
  /** Absent unless it is pending. */
  standing?: Standing;
  /** For how many looks in a row it has not been. */
  misses: number;
}

/** What is known of a timelock's operations, oldest first, from a search of these blocks. */
export interface Search extends BlockRange {
  operations: TrackedOperation[];
  /** Whether the search stopped short of the newest block. */
  behind: boolean;
  /** Set where the RPC does not serve the blocks before `fromBlock`. */
  pruned?: true;
}

export interface Timelock {
  connection: Connection;
  address: Hex;
  log: OperationLog;
  state: Pick<ChainState, "controllers" | "time" | "block">;
}

async function checked(
  timelock: Timelock,
  operation: LoggedOperation & { misses?: number },
): Promise<TrackedOperation> {
  const { connection, address, log, state } = timelock;
  const { id, predecessor, misses = 0 } = operation;
  const over = { ...operation, standing: undefined, misses: misses + 1 };
  const status = await statusOf(connection, log.status(address, operation));
  if (typeof status === "string") return over;
  const before = predecessor && { id: predecessor, status: log.status(address, { id: predecessor }) };
  const batch = { timelock: address, operations: [{ id, predecessor: before }] };
  const standing = await standingOf(connection, { batch, state, times: [status.readyAt] });
  return standing.fault ? over : { ...operation, standing, misses: 0 };
}

async function allChecked(timelock: Timelock, operations: LoggedOperation[]): Promise<TrackedOperation[]> {
  const distinct = new Map(operations.map((operation) => [operation.id, operation]));
  const all = await Promise.all([...distinct.values()].map((operation) => checked(timelock, operation)));
  return all.filter(({ misses }) => misses < LOOKS_TO_FORGET);
}

/** Searches the blocks since the last look, and asks where each operation stands now. */
export async function searchNewer(timelock: Timelock, last: Search | null): Promise<Search> {
  const { connection, address, log, state } = timelock;
  const start = Math.max(0, Math.min(last?.toBlock ?? Infinity, state.block) - REORG_DEPTH);
  const found: LoggedOperation[] = [...(last?.operations ?? [])];
  let [toBlock, pages] = [start, 0];
  const filter = { address, topics: [log.topics], fromBlock: start, toBlock: state.block };
  for await (const page of logPages(connection, filter)) {
    found.push(...(await log.read(connection, address, page.logs)));
    toBlock = page.toBlock;
    if (++pages === MOST_PAGES) break;
  }
  const operations = await allChecked(timelock, found);
  return { fromBlock: start, ...last, toBlock, behind: toBlock < state.block, operations };
}

/** Searches some more of the blocks before the first look. An operation can wait for years. */
export async function searchOlder(timelock: Timelock, { pruned: _pruned, ...search }: Search): Promise<Search> {
  const { connection, address, log } = timelock;
  const filter = { address, topics: [log.topics], fromBlock: 0, toBlock: search.fromBlock - 1 };
  let [{ fromBlock, operations }, pages] = [search, 0];
  try {
    for await (const page of logPages(connection, filter, { newestFirst: true })) {
      const older = await allChecked(timelock, await log.read(connection, address, page.logs));
      const isNew = ({ id, standing }: TrackedOperation): unknown => standing && operations.every((it) => it.id !== id);
      [fromBlock, operations] = [page.fromBlock, [...older.filter(isNew), ...operations]];
      if (++pages === MOST_PAGES) break;
    }
  } catch (error) {
    if (isTooOld(error)) return { ...search, fromBlock, operations, pruned: true };
    if (pages === 0) throw error;
  }
  return { ...search, fromBlock, operations };
}
