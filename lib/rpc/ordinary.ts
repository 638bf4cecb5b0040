import { setMaxListeners } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import { RpcUnreachable, type Rpc, type RpcError } from "./connection";
import { exchange, type Endpoint, type ExchangeOptions, type Identity, type RpcRequest } from "./exchange";
import { freshHealth, type Health } from "./endpoint";
import type { EndpointFault } from "./post";

export interface HttpRpcOptions {
  /** In order of preference. */
  urls: readonly string[];
  /** For one attempt at one address. */
  timeoutMs?: number;
  /** How long an address may be silent before the next is asked too. The first answer wins. */
  hedgeMs?: number;
  /** Checked in the same batch as an address's first requests, and again after it has failed. */
  identity?: Identity;
  maxResponseBytes?: number;
  /** Where to keep what is learnt of each address. By default this client starts afresh. */
  healthOf?(url: string): Health;
}

interface Route extends Endpoint {
  health: Health;
}

interface Pending extends RpcRequest {
  /** A provider's refusal, which stands if no other does better. */
  refusal?: RpcError;
  resolve(result: unknown): void;
  reject(error: unknown): void;
}

type Settings = Omit<ExchangeOptions, "signal"> & { hedgeMs: number };

const ROUNDS = 3;
const FIRST_BACK_OFF_MS = 150;
const FIRST_AVOID_MS = 15_000;
const LONGEST_AVOID_MS = 300_000;
const LONGEST_QUIET_MS = 60_000;

function demote({ health }: Route): void {
  health.avoidUntil = Date.now() + Math.min(FIRST_AVOID_MS * 2 ** health.failures++, LONGEST_AVOID_MS);
}

function recordFault(route: Route, { message, retryAfterMs }: EndpointFault): void {
  demote(route);
  route.verified = false;
  const { health } = route;
  health.lastFault = message;
  health.quietUntil = Math.max(health.quietUntil, Date.now() + Math.min(retryAfterMs, LONGEST_QUIET_MS));
}

/** Asks one address, and takes what it answers out of `open`. */
async function attempt(route: Route, open: Set<Pending>, options: ExchangeOptions): Promise<void> {
  const batch = [...open];
  const outcomes = await exchange(route, batch, options);
  route.health.maxBatch = Math.min(route.health.maxBatch, route.maxBatch);
  if (options.signal.aborted) return;
  let fault: EndpointFault | null = null;
  for (const [i, outcome] of outcomes.entries()) {
    const pending = batch[i];
    if ("fault" in outcome) fault = outcome.fault;
    else if (pending === undefined) continue;
    else if ("error" in outcome && outcome.elsewhere) pending.refusal = outcome.error;
    else if (!open.delete(pending)) continue;
    else if ("error" in outcome) pending.reject(outcome.error);
    else pending.resolve(outcome.result);
  }
  if (fault) recordFault(route, fault);
  else Object.assign(route.health, { failures: 0, avoidUntil: 0 });
}

/** Tries each address once: the next starts when one fails, or has been silent for the hedge delay. */
async function round(routes: Route[], open: Set<Pending>, { hedgeMs, ...settings }: Settings): Promise<void> {
  const controller = new AbortController();
  const { signal } = controller;
  setMaxListeners(0, signal);
  const waiting = [...routes];
  const running = new Map<Route, Promise<unknown>>();
  let winner: Route | undefined;

  while (open.size > 0 && waiting.length + running.size > 0) {
    const route = waiting.shift();
    if (route) {
      const finished = attempt(route, open, { ...settings, signal }).then(() => {
        running.delete(route);
        if (open.size === 0) winner ??= route;
      });
      running.set(route, finished);
    }
    const hedge = waiting.length > 0 ? [sleep(hedgeMs, null, { signal }).catch(() => null)] : [];
    await Promise.race([...running.values(), ...hedge]);
  }
  // An address that had a head start and still lost is slow.
  for (const route of running.keys()) if (winner && routes.indexOf(route) < routes.indexOf(winner)) demote(route);
  controller.abort();
}

function unreachable(routes: Route[]): RpcUnreachable {
  const name = (index: number): string => (routes.length === 1 ? "The RPC" : `RPC ${index + 1}`);
  const reasons = routes.map(({ health }, index) => `${name(index)} ${health.lastFault}.`);
  return new RpcUnreachable(reasons.join(" ") || "No RPC address is set.");
}

async function deliver(routes: Route[], batch: Pending[], settings: Settings): Promise<void> {
  const open = new Set(batch);
  const deadline = Date.now() + settings.timeoutMs;

  for (let count = 0; count < ROUNDS && open.size > 0; count++) {
    const backOff = count === 0 ? 0 : FIRST_BACK_OFF_MS * 3 ** (count - 1) * (1 + Math.random() / 2);
    const start = Math.max(Date.now() + backOff, Math.min(...routes.map(({ health }) => health.quietUntil)));
    // A hang gets one more try and no third, and a long Retry-After is not waited out.
    if (start > (count > 1 ? deadline : Date.now() + settings.timeoutMs)) break;
    if (start > Date.now()) await sleep(start - Date.now());

    const rank = ({ health }: Route): number => Math.max(health.avoidUntil, start);
    const ready = routes.filter(({ health }) => health.quietUntil <= start).sort((a, b) => rank(a) - rank(b));
    await round(ready, open, settings);
    for (const pending of open) if (pending.refusal && open.delete(pending)) pending.reject(pending.refusal);
  }
  for (const pending of open) pending.reject(unreachable(routes));
}

/**
 * A batching JSON-RPC client over one or more HTTP addresses, with back-off and failover.
 * A request may reach the chain twice, so a sender must take "already known" as sent.
 */
export function httpRpc(options: HttpRpcOptions): Rpc {
  const { urls, identity, timeoutMs = 10_000, hedgeMs = 2_000, maxResponseBytes = 32 * 1024 * 1024 } = options;
  const routes = urls.map((url, index): Route => {
    const health = (options.healthOf ?? freshHealth)(url);
    return { url, primary: index === 0, maxBatch: health.maxBatch, verified: false, health };
  });
  const queue: Pending[] = [];
  const flush = (): void => void deliver(routes, queue.splice(0), { identity, timeoutMs, hedgeMs, maxResponseBytes });

  return {
    request: <T>(method: string, params: readonly unknown[] = []): Promise<T> =>
      new Promise<unknown>((resolve, reject) => {
        // Parameters that JSON cannot hold must fail this request alone, and not count against an address.
        JSON.stringify(params);
        if (queue.push({ method, params, resolve, reject }) === 1) setImmediate(flush);
      }) as Promise<T>,
  };
}
