import { numberToHex, type RpcTransaction } from "viem";
import type { Hex } from "@/lib/ntt/address";
import { isTooOld, type BlockRange } from "@/lib/platforms/evm/history/logs";
import { isRpcError, type Connection } from "@/lib/rpc/connection";
import { executionPages, executionsInReceipts, type Execution } from "./executions";
import { readNonce } from "./read";

export interface HistoryQuery extends BlockRange {
  safe: Hex;
  /** The Safe's nonce just before the range, where it is known, and at its end. */
  nonces: { before: number | null; after: number };
  /** The search stops at the first execution for which this is true. */
  isWanted(execution: Execution): boolean;
}

export interface History {
  /** The newest executions of the range, in order. */
  executions: Execution[];
  /** Set where the RPC no longer serves what came before this block. */
  horizon?: number;
}

/** Finding one block by its state takes about twenty calls. */
const MOST_BLOCKS_WITHOUT_LOGS = 4;

/** The block in which a nonce was used, found by binary search. It needs a node that still has that block's state. */
async function blockOfNonce(connection: Connection, query: BlockRange & { safe: Hex; nonce: number }): Promise<number> {
  let { fromBlock: low, toBlock: high } = query;
  while (low < high) {
    const block = Math.floor((low + high) / 2);
    if ((await readNonce(connection, { safe: query.safe, block })) > query.nonce) high = block;
    else low = block + 1;
  }
  return low;
}

async function executionsInBlock(connection: Connection, safe: Hex, block: number): Promise<Execution[]> {
  type Block = { transactions: RpcTransaction[] } | null;
  const found = await connection.rpc.request<Block>("eth_getBlockByNumber", [numberToHex(block), true]);
  const names = ({ to, input }: RpcTransaction): boolean =>
    `${to}${input}`.toLowerCase().includes(safe.slice(2).toLowerCase());
  const ids = (found?.transactions ?? []).filter(names).map(({ hash }) => hash);
  return executionsInReceipts(connection, { safe, ids });
}

/** Searches back from the newest block until every nonce is accounted for, and so never asks for more than it needs. */
export async function searchHistory(connection: Connection, query: HistoryQuery): Promise<History> {
  const { safe, fromBlock, nonces, isWanted } = query;
  let executions: Execution[] = [];
  let horizon = query.toBlock + 1;
  const isDone = (): boolean => nonces.after - executions.length === (nonces.before ?? 0) || executions.some(isWanted);
  try {
    for await (const page of executionPages(connection, query)) {
      [executions, horizon] = [[...page.executions, ...executions], page.fromBlock];
      if (isDone()) break;
    }
    return { executions };
  } catch (error) {
    if (!isTooOld(error)) throw error;
  }

  // A provider that keeps old logs for paying users may still give old state and receipts.
  try {
    for (let blocks = 0; blocks < MOST_BLOCKS_WITHOUT_LOGS && horizon > fromBlock && !isDone(); blocks++) {
      const nonce = nonces.after - executions.length - 1;
      const block = await blockOfNonce(connection, { safe, nonce, fromBlock, toBlock: horizon - 1 });
      const found = await executionsInBlock(connection, safe, block);
      if (found.length === 0) break;
      [executions, horizon] = [[...found, ...executions], block];
    }
  } catch (error) {
    if (!isRpcError(error)) throw error;
  }
  return isDone() ? { executions } : { executions, horizon };
}
