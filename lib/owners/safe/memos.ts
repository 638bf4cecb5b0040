import { hexToBytes, numberToHex, type RpcTransaction } from "viem";
import { checksumAddress, type Hex } from "@/lib/ntt/address";
import { isTooOld } from "@/lib/platforms/evm/history/logs";
import type { Connection } from "@/lib/rpc/connection";
import { inBatches, incomplete, type Carrier, type MemoSearch } from "../memos";
import { executionPages } from "./executions";

const FIRST_WINDOW = 10_000;

/** Searches back from the head until the Safe's every nonce is accounted for. */
export async function findMemos<T>(connection: Connection, safe: MemoSearch<T>): Promise<(T & Carrier)[]> {
  const [{ rpc }, { since }] = [connection, safe];
  const timeOf = async (block: number): Promise<number> =>
    Number((await rpc.request<{ timestamp: Hex }>("eth_getBlockByNumber", [numberToHex(block), false])).timestamp) *
    1000;

  const blocks = new Map<Hex, number>();
  let [seen, toBlock] = [0, safe.block];
  search: for (let width = FIRST_WINDOW; seen < safe.transactions; width *= 2) {
    if (toBlock < 0) throw incomplete(connection, safe, `shows ${seen}`);
    const range = { fromBlock: Math.max(0, toBlock - width + 1), toBlock };
    try {
      for await (const { executions, fromBlock } of executionPages(connection, {
        safe: safe.address as Hex,
        ...range,
      })) {
        for (const { transactionId, block } of executions.toReversed()) blocks.set(transactionId, block);
        [seen, toBlock] = [seen + executions.length, fromBlock - 1];
        if (seen >= safe.transactions || (since > 0 && (await timeOf(fromBlock)) < since)) break search;
      }
    } catch (error) {
      throw isTooOld(error) ? incomplete(connection, safe, `serves no logs before block ${toBlock + 1}`) : error;
    }
  }

  return inBatches([...blocks].reverse(), async ([transactionId, block]) => {
    const sent = await rpc.request<RpcTransaction | null>("eth_getTransactionByHash", [transactionId]);
    if (sent === null && (await timeOf(block)) < since) return [];
    if (sent === null) throw incomplete(connection, safe, `lacks ${transactionId}`);
    // All of the input is searched, since a smart account wraps the call in one of its own.
    const memos = safe.read(hexToBytes(sent.input));
    const time = memos.length > 0 ? await timeOf(block) : 0;
    return memos.map((memo) => ({ ...memo, transactionId, sender: checksumAddress(sent.from), time }));
  });
}
