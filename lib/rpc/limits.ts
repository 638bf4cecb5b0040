import type { Connection, RpcError } from "./connection";
import { isAvoided, type Endpoint } from "./endpoint";

/**
 * - `batch`: calls in one HTTP request.
 * - `accounts`: addresses in one `getMultipleAccounts`.
 * - `logBlocks`: blocks in one `eth_getLogs`.
 * - `peersPerCall`: chain ids that one `eth_call` has the gas to probe.
 * - `proxiesPerCall`: 1 where a node has no state overrides, so that each proxy takes a call of its own.
 */
export type LimitName = "batch" | "callsPerSecond" | "accounts" | "logBlocks" | "peersPerCall" | "proxiesPerCall";

/** The limits that a provider has shown, each with the time (Unix milliseconds) at which it is tried again. */
export type Limits = Partial<Record<LimitName, { value: number; until: number }>>;

export interface RpcRequest {
  method: string;
  params: readonly unknown[];
}

/** Limits expire, as a plan may be upgraded. A rate expires sooner: other users of a key can make it look lower. */
const REMEMBERED_MS = { rate: 3_600_000, size: 24 * 3_600_000 };

/** Infinity where the endpoint has shown no limit. */
export function endpointLimit({ memory }: Endpoint, name: LimitName): number {
  const limit = memory.limits[name];
  return limit !== undefined && limit.until > Date.now() ? limit.value : Infinity;
}

export function learnLimit(endpoint: Endpoint, name: LimitName, value: number): void {
  if (value >= endpointLimit(endpoint, name)) return;
  const until = Date.now() + REMEMBERED_MS[name === "callsPerSecond" ? "rate" : "size"];
  endpoint.memory.limits[name] = { value, until };
}

/** The most that any working endpoint takes. After a `too-large` error, ask again: it may have fallen. */
export function limitOf({ endpoints }: Connection, name: LimitName): number {
  const working = endpoints.filter((endpoint) => !isAvoided(endpoint));
  return Math.max(...(working.length > 0 ? working : endpoints).map((endpoint) => endpointLimit(endpoint, name)));
}

/** The provider limit that applies to a request, and the request's size against it. */
export function sizeOf({ method, params: [first] }: RpcRequest): { limit: LimitName; size: number } | null {
  if (method === "getMultipleAccounts" && Array.isArray(first)) return { limit: "accounts", size: first.length };
  if (method !== "eth_getLogs") return null;
  const { fromBlock, toBlock } = (first ?? {}) as { fromBlock?: string; toBlock?: string };
  const size = Number(toBlock) - Number(fromBlock) + 1;
  return size > 0 ? { limit: "logBlocks", size } : null;
}

/** The next of 1, 2, 5, 10, 20… below a size. Providers set round limits, which halving would miss. */
function roundBelow(size: number): number {
  const power = 10 ** (`${size - 1}`.length - 1);
  return ([5, 2].find((step) => step * power < size) ?? 1) * power;
}

/** Records the limit that the provider's error names, or else a smaller size to try. */
export function learnFromRefusal(endpoint: Endpoint, request: RpcRequest, { kind, message }: RpcError): void {
  const asked = sizeOf(request);
  if (kind !== "too-large" || asked === null || asked.size === 1) return;
  // A limit on results or time depends on the data returned, so it says nothing about the request size to use.
  if (/result|response|time/i.test(message)) return;
  const numbers = [...message.matchAll(/(?<![\w.-])\d[\d,]*(?!\w)/g)].map(([text]) => Number(text.replaceAll(",", "")));
  const named = numbers.find((number) => number > 0 && number < asked.size);
  learnLimit(endpoint, asked.limit, named ?? roundBelow(asked.size));
}
