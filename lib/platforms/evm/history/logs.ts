import { formatLog, numberToHex, type Log, type RpcLog } from "viem";
import type { Address, Hex } from "@/lib/ntt/address";
import type { BlockRange } from "@/lib/platforms/history";
import { isRpcError, RpcUnreachable, type Connection } from "@/lib/rpc/connection";
import { limitOf } from "@/lib/rpc/limits";

export type { BlockRange };

/** A mined log. Its `address` is in lower case, as nodes give it. */
export type MinedLog = Log<bigint, number, false>;

export interface LogFilter extends BlockRange {
  address: Address | Address[];
  topics?: (Hex | Hex[] | null)[];
}

/** Every matching log of some blocks, in order. */
export interface LogPage extends BlockRange {
  logs: MinedLog[];
}

export const CHUNKS_PER_PAGE = 5;

export const widthOf = ({ fromBlock, toBlock }: BlockRange): number => toBlock - fromBlock + 1;

/** Whether a provider has refused something for its age. Asking again will not help. */
export const isTooOld = (error: unknown): boolean => isRpcError(error) && error.kind === "history";

/**
 * The matching logs of a block range, a round trip at a time, in chunks as wide as the provider allows. What came
 * before a failure is given first. Throws if the node has not reached `toBlock`, since it would report the missing
 * blocks as empty.
 */
export async function* logPages(
  connection: Connection,
  { address, topics, ...range }: LogFilter,
  { newestFirst = false } = {},
): AsyncGenerator<LogPage, void> {
  const { rpc, chain } = connection;
  const total = widthOf(range);
  /** The blocks that lie `start` to `end` blocks into the search. */
  const stretch = (start: number, end: number): BlockRange =>
    newestFirst
      ? { fromBlock: range.toBlock - Math.min(end, total) + 1, toBlock: range.toBlock - start }
      : { fromBlock: range.fromBlock + start, toBlock: range.fromBlock + Math.min(end, total) - 1 };
  const ask = ({ fromBlock, toBlock }: BlockRange): Promise<RpcLog[]> =>
    rpc.request("eth_getLogs", [{ address, topics, fromBlock: numberToHex(fromBlock), toBlock: numberToHex(toBlock) }]);

  for (let done = 0, span = total, most = CHUNKS_PER_PAGE; done < total;) {
    span = Math.min(span, total - done, limitOf(connection, "logBlocks"));
    const length = Math.min(most, Math.ceil((total - done) / span));
    const chunks = Array.from({ length }, (_, i) => stretch(done + i * span, done + (i + 1) * span));
    const [head, results] = await Promise.all([
      rpc.request<Hex>("eth_blockNumber").then(Number),
      Promise.allSettled(chunks.map(ask)),
    ]);
    if (head < range.toBlock) {
      const reason = `it is at block ${head}, and block ${range.toBlock} is needed`;
      throw new RpcUnreachable(`The RPC for ${chain} lags: ${reason}.`);
    }

    const failure = results.find((result) => result.status === "rejected");
    const given = results.slice(0, failure && results.indexOf(failure)).filter((r) => r.status === "fulfilled");
    if (given.length > 0) {
      const logs = (newestFirst ? given.toReversed() : given).flatMap(({ value }) => value);
      const blocks = stretch(done, (done += given.length * span));
      yield { ...blocks, logs: logs.filter(({ removed }) => !removed).map((log) => formatLog(log) as MinedLog) };
    }
    // After a failure, try one chunk at a time until a width that the provider accepts is found.
    most = failure ? 1 : CHUNKS_PER_PAGE;
    if (failure === undefined) continue;
    const error: unknown = failure.reason;
    // The newer part of a range may still be served, though its start is too old.
    const mayNarrow = isRpcError(error) && (error.kind === "too-large" || (newestFirst && isTooOld(error)));
    if (span === 1 || !mayNarrow) throw error;
    // A limit on results or age depends on the filter, so it is not remembered for the endpoint.
    if (limitOf(connection, "logBlocks") >= span) span = Math.floor(span / (isTooOld(error) ? 4 : 2)) || 1;
  }
}

/** Every matching log in a block range, in order. */
export async function getLogs(connection: Connection, filter: LogFilter): Promise<MinedLog[]> {
  const pages: MinedLog[][] = [];
  for await (const { logs } of logPages(connection, filter)) pages.push(logs);
  return pages.flat();
}
