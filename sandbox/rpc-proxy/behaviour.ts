import type { Address } from "@/lib/ntt/address";
import type { Lie } from "./pause-lies";

/** What goes wrong with one HTTP request. */
export type Fault =
  | "hang"
  /** The answer begins, and never ends. */
  | "stall"
  | "reset"
  | "429"
  | "html"
  | "html-200"
  | "401"
  /** Infura, when the credits are spent. */
  | "402"
  | "500"
  /** proxyd's -32011, in HTTP 200. */
  | "no-backend"
  /** An error that no list of providers knows. */
  | "odd-error"
  /** Every result is null. */
  | "nulls"
  | "redirect"
  | "huge"
  | "json-rate-limit"
  | "echo-address"
  /** The node gets the request, and its answer is lost. */
  | "lose-answer";

export interface RpcRequest {
  id: number;
  method: string;
  params?: unknown[];
}

/** `status` is the HTTP status that the whole answer gets. */
export type Reply = { result: unknown } | { error: object; status?: number };

/** How a provider differs from the node behind it. With nothing set, it is the node. */
export interface Behaviour {
  latencyMs?: number;
  /** Hits every request. For a few only, use `failNext`. */
  fault?: Fault;
  retryAfterSeconds?: number;
  /** Refuses a request that lacks any of these headers. */
  requiredHeaders?: Record<string, string>;

  /** Counts each call of a batch, and fails the later ones. */
  callsPerSecond?: number;
  /** The most requests in a batch. 0 refuses every batch. */
  maxBatch?: number;
  /** The most addresses in one `getMultipleAccounts`. */
  maxAccounts?: number;
  /** The most blocks in one `eth_getLogs`. */
  maxLogRange?: number;
  /** Answers HTTP 403 for logs from more than this many blocks ago. */
  maxLogAge?: number;
  /** The most gas for an `eth_call`. */
  maxCallGas?: number;
  /** Only `eth_call`, without state overrides. */
  callOnly?: boolean;
  noStateOverrides?: boolean;
  noWebSocket?: boolean;

  /** EVM: serves the chain as it was this many blocks ago. */
  lagBlocks?: number;
  /** Solana: gives each account as it first saw it, with the slot of that time. */
  frozen?: boolean;
  /** EVM: serves the state of this block as if it were the newest. */
  staleBlock?: number;
  /** Says that these managers are paused, or that they are running, whatever they are. */
  claims?: { paused: boolean; managers: Address[] };
  /** Accepts a transaction, and never passes it on. */
  dropsTransactions?: boolean;
  lies?: Lie[];

  /** Answers a request in the node's place, or returns undefined to pass it on. */
  intercept?(request: RpcRequest): Reply | undefined;
  /** Changes the node's result. */
  rewrite?(request: RpcRequest, result: unknown): unknown;
}

/** Each of the tightest limits that a well-known free plan has, all at once. */
export const FREE_PLAN: Behaviour = {
  callsPerSecond: 10,
  maxAccounts: 5,
  maxLogRange: 10,
  maxLogAge: 128,
  maxCallGas: 2_000_000,
};

export const refusal = (code: number, message: string, status?: number): Reply => ({
  error: { code, message },
  status,
});
