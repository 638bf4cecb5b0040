import { setMaxListeners } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import { attempt, batching, rejectRefused, type Pending } from "./batching";
import { isVerdict, type Connection } from "./connection";
import type { Endpoint } from "./endpoint";
import { unreachable } from "./ordinary";

export interface UrgentOptions {
  /** How long one request may take, with its retries. */
  timeoutMs?: number;
  /** Ends every request. Abort it when the work is over, so that a hanging endpoint holds nothing open. */
  signal: AbortSignal;
}

const RETRY_MS = { first: 50, longest: 100 };
const CHOICE_MS = 5_000;
const STRAGGLER_MS = 1_000;

async function deliver(endpoint: Endpoint, open: Set<Pending>, { timeoutMs = 10_000, signal }: UrgentOptions) {
  const deadline = Date.now() + timeoutMs;
  for (let wait = RETRY_MS.first, failures = 0; !signal.aborted; wait = Math.min(wait * 2, RETRY_MS.longest)) {
    const fault = await attempt(endpoint, open, { timeoutMs, signal, urgent: true });
    rejectRefused(open);
    // One retry gets past a dropped connection. Throttling is temporary, so it is retried until the deadline.
    if (open.size === 0 || Date.now() + wait > deadline || (!fault?.throttled && ++failures > 1)) break;
    await sleep(wait, undefined, { signal }).catch(() => undefined);
  }
  for (const pending of open) pending.reject(unreachable([endpoint]));
}

/**
 * The policy for an emergency pause: one connection to each endpoint, used in parallel. Requests go at once and in
 * order, ignoring rate limits, back-off and Retry-After, and only those that failed are sent again.
 */
export function urgent(connection: Connection, options: UrgentOptions): Connection[] {
  setMaxListeners(0, options.signal);
  return connection.endpoints.map((endpoint) => ({
    ...connection,
    endpoints: [endpoint],
    rpc: batching((open) => deliver(endpoint, open, options)),
  }));
}

/** The URL of a connection that `urgent` made. It is secret, so use it only as a map key. */
export const urlOf = ({ endpoints }: Connection): string => endpoints[0]?.url ?? "";

/** The distinct values, the most frequent first, and otherwise in their order. */
export function mostCommon<T>(values: T[], keyOf: (value: T) => string = JSON.stringify): T[] {
  const groups = new Map<string, T[]>();
  for (const value of values) groups.set(keyOf(value), [...(groups.get(keyOf(value)) ?? []), value]);
  return [...groups.values()].sort((a, b) => b.length - a.length).flatMap((group) => group.slice(0, 1));
}

/** The most informative of several endpoints' errors: the chain's verdict first, and a missing answer last. */
export function bestError(errors: unknown[]): unknown {
  return errors.find(isVerdict) ?? errors.find((error) => (error as Error).name !== "RpcUnreachable") ?? errors[0];
}

/** Waits for every answer, or until shortly after the first one that is not null. */
async function gather<T>(answers: Promise<T | null>[]): Promise<{ found: T[]; errors: unknown[] }> {
  const gathered = { found: [] as T[], errors: [] as unknown[] };
  let timer: NodeJS.Timeout | undefined;
  await new Promise((resolve) => {
    const keep = (value: T | null): void => {
      if (value === null) return;
      gathered.found.push(value);
      timer ??= setTimeout(resolve, STRAGGLER_MS);
    };
    void Promise.all(answers.map((answer) => answer.then(keep, (error) => gathered.errors.push(error)))).then(resolve);
  });
  clearTimeout(timer);
  return { found: [...gathered.found], errors: [...gathered.errors] };
}

export interface Choice<T> {
  /** The transaction to send according to one endpoint, or null if it sees none. */
  propose(connection: Connection): Promise<T | null>;
  keyOf(proposal: T): string;
  /** Whether an endpoint finds that a proposal, its own or another's, would work. */
  works(connection: Connection, proposal: T): Promise<boolean>;
}

/**
 * Picks one transaction where only one can be sent. An endpoint that proposes none cannot block another's. If they
 * differ, each endpoint tries them all. A tie is broken at random, so a retry can get past a dishonest endpoint.
 */
export async function choose<T>(connection: Connection, { propose, keyOf, works }: Choice<T>): Promise<T | null> {
  const closer = new AbortController();
  const connections = urgent(connection, { signal: closer.signal, timeoutMs: CHOICE_MS });
  try {
    const { found, errors } = await gather(connections.map(propose));
    if (errors.length === connections.length) throw bestError(errors);
    const proposals = mostCommon(found, keyOf);
    if (proposals.length < 2) return proposals[0] ?? null;
    const tryAll = (each: Connection): Promise<boolean[]> =>
      Promise.all(proposals.map((proposal) => works(each, proposal).catch(() => false)));
    const { found: ballots } = await gather(connections.map(tryAll));
    const scores = proposals.map((_, i) => ballots.filter((ballot) => ballot[i]).length);
    const best = proposals.filter((_, i) => scores[i] === Math.max(...scores));
    return best[Math.floor(Math.random() * best.length)] ?? null;
  } finally {
    closer.abort();
  }
}

/**
 * Sends through every connection at once, since an endpoint may accept a transaction and never relay it. Returns the
 * first success while the others continue. If all fail, the chain's own error is preferred to a provider's.
 */
export function broadcast<T>(connections: Connection[], send: (connection: Connection) => Promise<T>): Promise<T> {
  return Promise.any(connections.map(send)).catch(({ errors }: { errors: Error[] }) => {
    throw bestError(errors);
  });
}
