import { connect, type ConnectOptions } from "@/lib/rpc/connect";
import type { Connection } from "@/lib/rpc/connection";

/** A fallback address is asked as soon as the one before it has been silent this long. */
const HEDGE_MS = 500;

export interface Link {
  connection: Connection;
  /** Sends through every address at once, since one may take a transaction and never pass it on. */
  broadcast<T>(send: (connection: Connection) => Promise<T>): Promise<T>;
}

export function linkTo(options: ConnectOptions): Link {
  const { chain, overrides } = options;
  const connection = connect({ hedgeMs: HEDGE_MS, ...options });
  const urls = overrides[chain]?.rpc ?? [];
  const each =
    urls.length < 2 ? [connection] : urls.map((url) => connect({ ...options, overrides: { [chain]: { rpc: [url] } } }));
  return {
    connection,
    broadcast: (send) =>
      Promise.any(each.map(send)).catch(({ errors }: { errors: Error[] }) => {
        // A node's refusal says more than another's silence.
        throw errors.find(({ name }) => name !== "RpcUnreachable") ?? errors[0];
      }),
  };
}
