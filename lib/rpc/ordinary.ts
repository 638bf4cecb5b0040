import { setMaxListeners } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import { backOffMs } from "@/lib/runtime/http";
import { attempt, batching, rejectRefused, type Pending } from "./batching";
import { RpcUnreachable, type Connection, type Rpc } from "./connection";
import { isOutvoted, isPaced, recordFault, type Endpoint } from "./endpoint";

export interface OrdinaryOptions {
  /** For one attempt at one endpoint. */
  timeoutMs?: number;
  /** How long an endpoint may be silent before the next is asked too. The first answer wins. */
  hedgeMs?: number;
  maxResponseBytes?: number;
  /** Ends every request, open or yet to come. */
  signal?: AbortSignal;
}

type Settings = OrdinaryOptions & { timeoutMs: number; hedgeMs: number };

export const HEDGE_MS = 2_000;
/** Unanswered rounds before giving up. Throttling gets one more, to outlast the provider's one-second window. */
const ROUNDS = { failing: 3, throttled: 4 };
const BACK_OFF = { firstMs: 150, factor: 3 };

/**
 * Tries each endpoint once: the next starts when one fails, or has been silent for the hedge delay.
 * Says whether any was throttling.
 */
async function round(endpoints: Endpoint[], open: Set<Pending>, { hedgeMs, ...settings }: Settings): Promise<boolean> {
  const controller = new AbortController();
  const { signal } = controller;
  const end = (): void => controller.abort();
  setMaxListeners(0, signal);
  settings.signal?.addEventListener("abort", end);
  const waiting = [...endpoints];
  const running = new Map<Endpoint, Promise<unknown>>();
  let winner: Endpoint | undefined;
  let throttled = false;

  while (open.size > 0 && waiting.length + running.size > 0 && !signal.aborted) {
    const endpoint = waiting.shift();
    if (endpoint) {
      const finished = attempt(endpoint, open, { ...settings, signal }).then((fault) => {
        running.delete(endpoint);
        throttled ||= fault?.throttled ?? false;
        if (open.size === 0) winner ??= endpoint;
      });
      running.set(endpoint, finished);
    }
    const hedge = waiting.length > 0 ? [sleep(hedgeMs, null, { signal }).catch(() => null)] : [];
    await Promise.race([...running.values(), ...hedge]);
  }
  // An endpoint that was asked earlier and still has not answered counts as slow.
  for (const endpoint of running.keys()) {
    if (winner && !isPaced(endpoint) && endpoints.indexOf(endpoint) < endpoints.indexOf(winner))
      recordFault(endpoint, { message: "is slow" });
  }
  settings.signal?.removeEventListener("abort", end);
  end();
  return throttled;
}

export function unreachable(endpoints: readonly Endpoint[]): RpcUnreachable {
  const reasons = endpoints.map(({ name, memory }) => `${name} ${memory.lastFault}.`);
  return new RpcUnreachable(reasons.join(" ") || "No RPC URL is set.");
}

async function deliver(endpoints: readonly Endpoint[], open: Set<Pending>, settings: Settings): Promise<void> {
  const { timeoutMs, signal } = settings;
  let deadline = Date.now() + timeoutMs;

  for (let failed = 0, rounds = ROUNDS.failing; failed < rounds && open.size > 0; failed++) {
    const backOff = failed === 0 ? 0 : backOffMs(failed, BACK_OFF) * (1 + Math.random() / 2);
    const start = Math.max(Date.now() + backOff, Math.min(...endpoints.map(({ memory }) => memory.quietUntil)));
    // Retry a hung request only once, and do not wait out a long Retry-After.
    if (start > (failed > 1 ? deadline : Date.now() + timeoutMs)) break;
    if (start > Date.now()) await sleep(start - Date.now(), undefined, { signal }).catch(() => undefined);
    if (signal?.aborted) break;

    const rank = (endpoint: Endpoint): number =>
      Math.max(endpoint.memory.avoidUntil, start) * (isOutvoted(endpoint) ? 2 : 1);
    const ready = endpoints.filter(({ memory }) => memory.quietUntil <= start).sort((a, b) => rank(a) - rank(b));
    const before = open.size;
    const throttled = await round(ready, open, settings);
    rejectRefused(open);
    if (throttled) rounds = ROUNDS.throttled;
    // Progress under throttling resets the retries, so that a long list gets through a part at a time.
    if (throttled && open.size < before) [failed, deadline] = [0, Date.now() + timeoutMs];
  }
  for (const pending of open) pending.reject(unreachable(endpoints));
}

/**
 * The default policy, for history, charts and backfill: one endpoint at a time, rate limited, with back-off and
 * failover. A request may reach the chain twice, so a sender must treat "already known" as sent.
 */
export function ordinary(endpoints: readonly Endpoint[], options: OrdinaryOptions = {}): Rpc {
  const { timeoutMs = 10_000, hedgeMs = HEDGE_MS } = options;
  return batching((open) => deliver(endpoints, open, { ...options, timeoutMs, hedgeMs }));
}

/** The same chain, through some of its endpoints alone. */
export function through(connection: Connection, endpoints: readonly Endpoint[], options?: OrdinaryOptions): Connection {
  return { ...connection, endpoints, rpc: ordinary(endpoints, options) };
}

/**
 * A connection through only the endpoints that an admin marked as trusted, for any request that carries armed
 * signatures before the pause is triggered. Null where there is none.
 */
export function trustedOnly(connection: Connection, options?: OrdinaryOptions): Connection | null {
  const trusted = connection.endpoints.filter((endpoint) => endpoint.trusted);
  return trusted.length === 0 ? null : through(connection, trusted, options);
}
