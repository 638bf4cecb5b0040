import { remembered } from "@/lib/ntt/remembered";
import { historyFor } from "@/lib/platforms";
import type { BlockRange, Origin, Span } from "@/lib/platforms/history";
import { log } from "@/lib/runtime/log";
import { differingKeys, keyOf, type Difference } from "./difference";
import type { Watched } from "./seen-change";

/** The time limit on the search, which delays an alert. */
const SEARCH_MS = 20_000;

/** The origin of each difference, or null where the chain does not make it plain. It never guesses, and never throws. */
export async function findOrigins(watched: Watched, span: Span, found: Difference[]): Promise<(Origin | null)[]> {
  const deadline = Date.now() + SEARCH_MS;
  const { connection, desired } = watched;
  const request = <T>(method: string, params?: readonly unknown[]): Promise<T> =>
    Date.now() < deadline ? connection.rpc.request<T>(method, params) : Promise.reject(new Error("Out of time."));
  const timed = { ...connection, rpc: { request } };
  const { origins, stateAt } = await historyFor(connection.chain);
  const find = origins(timed, span);
  const unlikeAfter = remembered(async (block: number) => {
    const state = await stateAt?.(timed, { desired, block, like: span.after });
    return state ? differingKeys(state, span.after) : null;
  });

  /** The fewest blocks that are known to hold a change, found by halving the span for as long as past state can be read. */
  async function narrow(key: string): Promise<BlockRange> {
    let [low, high] = [Math.min(span.before.block, span.after.block - 1), span.after.block];
    while (high - low > 1) {
      const middle = Math.floor((low + high) / 2);
      const unlike = await unlikeAfter(middle);
      if (unlike === null) break;
      if (unlike.has(key)) low = middle;
      else high = middle;
    }
    return { fromBlock: low + 1, toBlock: high };
  }

  return Promise.all(
    found.map((difference) =>
      narrow(keyOf(difference))
        .then((range) => find(difference, range))
        .catch((error: unknown) => {
          log.warn({ error, chain: connection.chain }, "Could not look for the transaction behind a change");
          return null;
        }),
    ),
  );
}
