import { setMaxListeners } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import { isUserError } from "@/lib/ntt/problem";
import { RpcUnreachable, type Connection } from "./connection";
import { isAvoided, isPaced, recordFault, type Endpoint } from "./endpoint";
import { HEDGE_MS, through, unreachable } from "./ordinary";

export interface Replies<T> {
  answers: Map<Endpoint, T>;
  failures: Map<Endpoint, unknown>;
}

/** How long the others are waited for, once one endpoint has answered. */
const PATIENCE_MS = {
  /** For an endpoint that failed recently, and has not answered. */
  failing: 500,
  silent: HEDGE_MS,
  /** For an endpoint that is answering bit by bit, as under a low rate limit. */
  working: 20_000,
  /** For any endpoint, once the missing answers can no longer change the outcome. */
  settled: 1_000,
};

/** An endpoint that hung is only a last resort for this long, so that one user action waits for it just once. */
const REST_MS = 10_000;

/** An error that is about the chain, such as that there is no contract, and not about one endpoint. */
export const isFinding = (error: unknown): boolean => isUserError(error) && error.refusal !== "unavailable";

/**
 * Asks each endpoint alone, all at once. One that hangs is left behind, and counts as having failed.
 * `isSettled` says whether the answers so far decide the matter.
 */
export async function sideBySide<T>(
  connection: Connection,
  { ask, isSettled }: { ask(connection: Connection): Promise<T>; isSettled(answers: T[]): boolean },
): Promise<Replies<T>> {
  const startedAt = Date.now();
  const controller = new AbortController();
  const { signal } = controller;
  setMaxListeners(0, signal);
  const { answers, failures }: Replies<T> = { answers: new Map(), failures: new Map() };
  const failing = new Set(connection.endpoints.filter(isAvoided));
  const running = new Map<Endpoint, Promise<unknown>>();
  const start = (endpoint: Endpoint): void => {
    const asked = ask(through(connection, [endpoint], { signal })).then(
      (answer) => running.delete(endpoint) && answers.set(endpoint, answer),
      (error: unknown) => running.delete(endpoint) && failures.set(endpoint, error),
    );
    running.set(endpoint, asked);
  };
  // An error about the chain, such as a missing contract, counts as a reply: it must not wait on a hung endpoint.
  const hasReply = (): boolean => answers.size > 0 || [...failures.values()].some(isFinding);
  const resting = connection.endpoints.filter(({ memory }) => Date.now() - memory.leftBehindAt < REST_MS);
  for (const group of [connection.endpoints.filter((endpoint) => !resting.includes(endpoint)), resting]) {
    if (!hasReply()) group.forEach(start);
    while (running.size > 0 && !hasReply()) await Promise.race(running.values());
  }

  const firstAt = Date.now();
  let settledAt = Infinity;
  const deadlineOf = (endpoint: Endpoint): number => {
    const { answeredAt } = endpoint.memory;
    const patience = failing.has(endpoint) && answeredAt < firstAt ? PATIENCE_MS.failing : PATIENCE_MS.silent;
    const silentAt = Math.max(firstAt, answeredAt) + patience;
    return Math.min(silentAt, firstAt + PATIENCE_MS.working, settledAt + PATIENCE_MS.settled);
  };
  while (running.size > 0) {
    if (settledAt === Infinity && isSettled([...answers.values()])) settledAt = Date.now();
    const wait = Math.max(...[...running.keys()].map(deadlineOf)) - Date.now();
    if (wait <= 0) break;
    await Promise.race([...running.values(), sleep(wait, null, { signal }).catch(() => null)]);
  }

  controller.abort();
  for (const endpoint of running.keys()) {
    if (isPaced(endpoint) || endpoint.memory.answeredAt >= startedAt) {
      failures.set(endpoint, new RpcUnreachable(`${endpoint.name} was slower than the others.`));
      continue;
    }
    if (!isAvoided(endpoint)) recordFault(endpoint, { message: "did not answer in time" });
    endpoint.memory.leftBehindAt = Date.now();
  }
  running.clear();
  for (const endpoint of connection.endpoints) {
    if (!answers.has(endpoint) && !failures.has(endpoint)) failures.set(endpoint, unreachable([endpoint]));
  }
  return { answers, failures };
}
