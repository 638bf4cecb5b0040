import type { Address } from "@/lib/ntt/address";
import type { Chain, Network } from "@/lib/ntt/chains";
import type { Endpoint } from "./endpoint";

/** A JSON-RPC client. Requests made in the same tick travel as one batch, and so cost one round trip. */
export interface Rpc {
  request<T>(method: string, params?: readonly unknown[]): Promise<T>;
}

/** A way to reach one chain. */
export interface Connection {
  network: Network;
  chain: Chain;
  rpc: Rpc;
  /** Those that `rpc` asks, in order of preference. Their URLs and headers are secrets. */
  endpoints: readonly Endpoint[];
  /** The Wormhole core, where the overrides or the SDK name one. */
  coreBridge: Address | null;
}

/**
 * - `verdict`: the chain's own answer, such as a revert, which any honest node would give.
 * - `too-large`: the provider takes less in one request.
 * - `history`: the provider does not serve anything that old.
 * - `refusal`: the provider will not do it for another reason, such as a method that it lacks.
 */
export type RpcErrorKind = "verdict" | "too-large" | "history" | "refusal";

/** A JSON-RPC error that no endpoint improved on. Only a `verdict` says anything about the chain. */
export class RpcError extends Error {
  override readonly name = "RpcError";
  readonly code: number;
  readonly data: unknown;
  readonly kind: RpcErrorKind;

  constructor(error: { code: number; message: string; data?: unknown; kind?: RpcErrorKind }) {
    super(error.message);
    this.code = error.code;
    this.data = error.data;
    this.kind = error.kind ?? "refusal";
  }
}

/** No endpoint gave a usable answer. The message never holds an RPC URL, since those hold API keys. */
export class RpcUnreachable extends Error {
  override readonly name = "RpcUnreachable";
}

export function isRpcError(error: unknown): error is RpcError {
  return error instanceof Error && error.name === "RpcError";
}

/** Whether an error is the chain's own answer, and so may be shown or acted on as a fact. */
export function isVerdict(error: unknown): error is RpcError {
  return isRpcError(error) && error.kind === "verdict";
}

/** Null where the provider refuses this one request. One that cannot be reached still throws. */
export function optional<T>(request: Promise<T>): Promise<T | null> {
  return request.catch((error: unknown) => {
    if (isRpcError(error)) return null;
    throw error;
  });
}
