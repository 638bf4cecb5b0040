import type { Address, Hex } from "@/lib/ntt/address";
import type { Finality, Mined, Receipt } from "@/lib/platforms/pause/pauser";
import { optional, type Connection } from "@/lib/rpc/connection";
import { getterCall } from "../read/getters";
import { readHead } from "./look";

export interface EvmReceipt extends Receipt {
  /** In lower case: the contracts that logged anything. */
  loggers: string[];
}

/** Those of the transactions that the endpoint has mined. */
export async function readReceipts({ rpc }: Connection, hashes: string[]): Promise<EvmReceipt[]> {
  type Wire = { blockNumber: Hex | null; logs?: { address: string }[] } | null;
  const each = hashes.map(async (transactionId) => {
    const wire = await rpc.request<Wire>("eth_getTransactionReceipt", [transactionId]);
    if (!wire?.blockNumber) return [];
    const loggers = (wire.logs ?? []).map(({ address }) => address.toLowerCase());
    return [{ transactionId, block: Number(wire.blockNumber), loggers }];
  });
  return (await Promise.all(each)).flat();
}

/** A Multicall3 batch succeeds even if a pause in it fails, so look for a log from the manager itself. */
export function receiptFor(manager: Address, receipts: EvmReceipt[]): Receipt | null {
  const found = receipts.findLast(({ loggers }) => loggers.includes(manager.toLowerCase()));
  return found ? { transactionId: found.transactionId, block: found.block } : null;
}

/** What became of mined pauses, normally in two calls. `others` lists transactions that may have paused instead. */
export async function readFinalities(
  connection: Connection,
  { pauses, others }: { pauses: Mined[]; others(transactionId: string): string[] },
): Promise<Finality[]> {
  const { rpc } = connection;
  const [receipts, finalized] = await Promise.all([
    readReceipts(connection, [...new Set(pauses.map(({ transactionId }) => transactionId))]),
    optional(rpc.request<{ number: Hex } | null>("eth_getBlockByNumber", ["finalized", false])),
  ]);
  const finalityOf = async ({ manager, transactionId }: Mined): Promise<Finality> => {
    const receipt =
      receiptFor(manager, receipts) ?? receiptFor(manager, await readReceipts(connection, others(transactionId)));
    if (receipt) return { state: receipt.block <= Number(finalized?.number) ? "final" : "mined", block: receipt.block };
    const { to, data } = getterCall(manager, "isPaused()");
    const [paused, { block }] = await Promise.all([
      rpc.request<Hex>("eth_call", [{ to, data }, "latest"]),
      readHead(connection),
    ]);
    return Number(paused) === 0 ? { state: "undone", block } : { state: "unknown" };
  };
  return Promise.all(pauses.map(finalityOf));
}
