import type { EndpointOptions } from "@/lib/ntt/deployment";
import { entriesOf } from "@/lib/ntt/state";
import { backOffMs } from "@/lib/runtime/http";
import type { Limits } from "./limits";

/** A request with no parameters whose answer identifies the chain. */
export interface Identity {
  method: string;
  /** A `bigint` is compared as a hex quantity. */
  expected: string | bigint;
}

/** What this process has learnt of one endpoint. Times are Unix milliseconds, and 0 for never. */
export interface EndpointMemory {
  /** Until then, the other endpoints go first. */
  avoidUntil: number;
  /** Until then, the provider has asked not to be called. */
  quietUntil: number;
  /** Consecutive failures. */
  failures: number;
  /** Worded to follow the endpoint's name. */
  lastFault: string;
  answeredAt: number;
  /** When it last passed the chain identity check. A failure clears it. */
  verifiedAt: number;
  limits: Limits;
  /** Every call sent to it, each member of a batch counted. */
  calls: number;
  /** The batches of the last second. */
  recent: { at: number; calls: number; throttled: number }[];
  /** When a quorum last finished without its answer. */
  leftBehindAt: number;
  /** When the others last outvoted it. */
  outvotedAt: number;
  /** Its newest block at the last quorum that it answered, and how it compared with the others. */
  head: { at: number; block: number; blocksBehind: number; disagreed: boolean } | null;
}

export interface Endpoint extends EndpointOptions {
  url: string;
  /** "RPC 2", or "The RPC" where it is the only one. Unlike the URL, it may be shown. */
  name: string;
  /** The first in the chain's list. */
  primary: boolean;
  identity?: Identity;
  memory: EndpointMemory;
}

const FIRST_AVOID_MS = 15_000;
const LONGEST_AVOID_MS = 300_000;
const LONGEST_QUIET_MS = 60_000;
const PACED_MS = 3_000;

export function freshMemory(): EndpointMemory {
  const health = { avoidUntil: 0, quietUntil: 0, failures: 0, lastFault: "gave no answer" };
  return {
    ...health,
    answeredAt: 0,
    verifiedAt: 0,
    leftBehindAt: 0,
    outvotedAt: 0,
    limits: {},
    calls: 0,
    recent: [],
    head: null,
  };
}

export type Unnamed = Pick<Endpoint, "url" | "httpHeaders" | "identity">;

/** Adopts the limits that another process found, where they are lower and have not expired. */
export function adoptLimits({ memory }: Pick<Endpoint, "memory">, limits: Limits): void {
  for (const [name, limit] of entriesOf(limits)) {
    const own = memory.limits[name];
    const isLower = own === undefined || own.until <= Date.now() || limit.value < own.value;
    if (limit.until > Date.now() && isLower) memory.limits[name] = limit;
  }
}

export function toEndpoints(
  list: (Unnamed & EndpointOptions)[],
  memoryOf: (endpoint: Unnamed) => EndpointMemory,
): Endpoint[] {
  return list.map((endpoint, index) => ({
    ...endpoint,
    name: list.length === 1 ? "The RPC" : `RPC ${index + 1}`,
    primary: index === 0,
    memory: memoryOf(endpoint),
  }));
}

export const isAvoided = ({ memory }: Endpoint): boolean => Math.max(memory.avoidUntil, memory.quietUntil) > Date.now();

/** How long an outvoted endpoint stays flagged and is asked last. One that is always wrong can seem merely late. */
const OUTVOTED_MS = 120_000;

export const isOutvoted = ({ memory }: Endpoint): boolean => Date.now() - memory.outvotedAt < OUTVOTED_MS;

/** Whether an endpoint is slow only because the console keeps to its rate limit, which is no fault. */
export const isPaced = ({ memory }: Endpoint): boolean =>
  memory.limits.callsPerSecond !== undefined && Date.now() - memory.answeredAt < PACED_MS;

/** Moves a failed endpoint to the back of the order for a while, longer after each failure. */
export function recordFault({ memory }: Endpoint, fault: { message: string; retryAfterMs?: number }): void {
  const now = Date.now();
  memory.avoidUntil = now + backOffMs(++memory.failures, { firstMs: FIRST_AVOID_MS, longestMs: LONGEST_AVOID_MS });
  memory.quietUntil = Math.max(memory.quietUntil, now + Math.min(fault.retryAfterMs ?? 0, LONGEST_QUIET_MS));
  memory.lastFault = fault.message;
}

export function recordHealth({ memory }: Endpoint): void {
  Object.assign(memory, { failures: 0, avoidUntil: 0 });
}
