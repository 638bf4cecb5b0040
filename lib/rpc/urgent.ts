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

const RETRY_MS = { first: 50, longest: 400 };

async function deliver(endpoint: Endpoint, open: Set<Pending>, { timeoutMs = 10_000, signal }: UrgentOptions) {
  const deadline = Date.now() + timeoutMs;
  for (let wait = RETRY_MS.first, failures = 0; !signal.aborted; wait = Math.min(wait * 2, RETRY_MS.longest)) {
    const fault = await attempt(endpoint, open, { timeoutMs, signal, urgent: true });
    rejectRefused(open);
    // One more try gets past a dropped connection. Throttling ends by itself, so it is tried until it has.
    if (open.size === 0 || Date.now() + wait > deadline || (!fault?.throttled && ++failures > 1)) break;
    await sleep(wait, undefined, { signal }).catch(() => undefined);
  }
  for (const pending of open) pending.reject(unreachable([endpoint]));
}

/**
 * The policy for a pause: a connection to each endpoint alone, to be used side by side. Requests go at once and in the
 * order made, whatever the endpoint's pace, back-off or Retry-After, and only those that failed are sent again.
 */
export function urgent(connection: Connection, options: UrgentOptions): Connection[] {
  setMaxListeners(0, options.signal);
  return connection.endpoints.map((endpoint) => ({
    ...connection,
    endpoints: [endpoint],
    rpc: batching((open) => deliver(endpoint, open, options)),
  }));
}

/**
 * Sends through every connection at once, since an endpoint may take a transaction and never pass it on.
 * Gives the first success, while the others go on. If all fail, a verdict says more than a provider's failure.
 */
export function broadcast<T>(connections: Connection[], send: (connection: Connection) => Promise<T>): Promise<T> {
  return Promise.any(connections.map(send)).catch(({ errors }: { errors: Error[] }) => {
    throw errors.find(isVerdict) ?? errors.find(({ name }) => name !== "RpcUnreachable") ?? errors[0];
  });
}
