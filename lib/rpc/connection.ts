import type { Address } from "@/lib/ntt/address";
import type { Chain, Network } from "@/lib/ntt/chains";

/** A JSON-RPC client. Requests made in the same tick travel as one batch, and so cost one round trip. */
export interface Rpc {
  request<T>(method: string, params?: readonly unknown[]): Promise<T>;
}

/** A way to reach one chain. */
export interface Connection {
  network: Network;
  chain: Chain;
  rpc: Rpc;
  /** The Wormhole core, where the overrides or the SDK name one. */
  coreBridge: Address | null;
}

/** The node answered, with an error of its own: a revert, an unknown method. */
export class RpcError extends Error {
  override readonly name = "RpcError";
  readonly code: number;
  readonly data: unknown;

  constructor({ code, message, data }: { code: number; message: string; data?: unknown }) {
    super(message);
    this.code = code;
    this.data = data;
  }
}

/** No node gave a usable answer. The message never holds an RPC address, since those hold API keys. */
export class RpcUnreachable extends Error {
  override readonly name = "RpcUnreachable";
}

export function isRpcError(error: unknown): error is RpcError {
  return error instanceof Error && error.name === "RpcError";
}
