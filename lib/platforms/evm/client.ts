import { createPublicClient, custom, type PublicClient } from "viem";
import type { Connection } from "@/lib/rpc/connection";

/** A viem client over a connection. Retries, failover and batching belong to the connection. */
export function evmClient({ rpc }: Connection): PublicClient {
  const request = ({ method, params }: { method: string; params?: unknown[] }): Promise<unknown> =>
    rpc.request(method, params);
  return createPublicClient({
    transport: custom({ request }, { retryCount: 0 }),
    cacheTime: 0,
    // CCIP-Read is off, or any contract could make the server fetch a URL of its choosing.
    ccipRead: false,
  });
}
