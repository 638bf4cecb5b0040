import { setImmediate as nextTurn } from "node:timers/promises";

const SLICE_MS = 10;

/** Maps items one by one, yielding to other requests in between. For lists that third parties can make long. */
export async function mapInTurns<T, U>(items: readonly T[], work: (item: T) => U | Promise<U>): Promise<U[]> {
  const results: U[] = [];
  let since = performance.now();
  for (const item of items) {
    results.push(await work(item));
    if (performance.now() - since < SLICE_MS) continue;
    await nextTurn();
    since = performance.now();
  }
  return results;
}
