import { formatLog, numberToHex, type Log, type RpcLog } from "viem";
import type { Address, Hex } from "@/lib/ntt/address";
import { isRpcError, RpcUnreachable, type Connection, type Rpc } from "@/lib/rpc/connection";

/** A mined log. Its `address` is in lower case, as nodes give it. */
export type MinedLog = Log<bigint, number, false>;

export interface LogFilter {
  address: Address | Address[];
  topics?: (Hex | Hex[] | null)[];
  /** Both ends are included. */
  fromBlock: number;
  toBlock: number;
}

const CHUNKS_PER_ROUND_TRIP = 5;
const TOO_WIDE = /range|limit|too (many|large|big|wide)|exceed|more than|max|response size|time(d )?out/i;

/** The most blocks that each provider is known to search at once. */
const spans = new WeakMap<Rpc, number>();

/** Takes the provider's word for its limit where the error names one, and else halves. */
function narrow(span: number, message: string): number {
  const named = /(\d[\d,]*)[ -]blocks?\b|range\D{0,30}\b(\d[\d,]*)\b/i.exec(message);
  const limit = Number((named?.[1] ?? named?.[2] ?? "0").replaceAll(",", ""));
  return limit > 0 && limit < span ? limit : Math.floor(span / 2);
}

/**
 * Every matching log in a block range, in order, in chunks as wide as the provider allows.
 * Throws if the node has not reached `toBlock`, since it would report the missing blocks as empty.
 */
export async function getLogs({ rpc, chain }: Connection, filter: LogFilter): Promise<MinedLog[]> {
  const { address, topics, toBlock } = filter;
  const logs: MinedLog[] = [];
  let next = filter.fromBlock;
  let span = spans.get(rpc) ?? Infinity;

  while (next <= toBlock) {
    const chunks: { from: number; to: number }[] = [];
    for (let from = next; from <= toBlock && chunks.length < CHUNKS_PER_ROUND_TRIP; from += span) {
      chunks.push({ from, to: Math.min(from + span - 1, toBlock) });
    }
    const ask = async ({ from, to }: { from: number; to: number }): Promise<RpcLog[]> =>
      rpc.request("eth_getLogs", [{ address, topics, fromBlock: numberToHex(from), toBlock: numberToHex(to) }]);
    const [head, results] = await Promise.all([
      rpc.request<Hex>("eth_blockNumber").then(Number),
      Promise.allSettled(chunks.map(ask)),
    ]);
    if (head < toBlock) {
      throw new RpcUnreachable(`The RPC for ${chain} lags: it is at block ${head}, and block ${toBlock} is needed.`);
    }

    for (const result of results) {
      const width = Math.min(span, toBlock - next + 1);
      if (result.status === "rejected") {
        const error: unknown = result.reason;
        if (width === 1 || !isRpcError(error) || !TOO_WIDE.test(error.message)) throw error;
        span = narrow(width, error.message);
        // A limit on results depends on the filter, so only a limit on the range is worth remembering.
        if (!/result|response|time/i.test(error.message)) spans.set(rpc, span);
        break;
      }
      for (const log of result.value) if (!log.removed) logs.push(formatLog(log) as MinedLog);
      next += width;
    }
  }
  return logs;
}
