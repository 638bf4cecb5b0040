import type { Chain } from "@/lib/ntt/chains";
import { connect } from "@/lib/rpc/connect";
import { freshMemory, toEndpoints, type Identity } from "@/lib/rpc/endpoint";
import { ordinary, through, type OrdinaryOptions } from "@/lib/rpc/ordinary";

/** A client that has learnt nothing of its endpoints yet. */
export function freshRpc({ urls, identity, ...options }: { urls: string[]; identity?: Identity } & OrdinaryOptions) {
  const list = urls.map((url) => ({ url, identity }));
  return ordinary(toEndpoints(list, freshMemory), options);
}

/** A connection that has learnt nothing of its endpoints yet, and does not ask which chain they serve. */
export function freshConnection({ chain, coreBridge }: { chain: Chain; coreBridge: string }, ...rpc: string[]) {
  const connection = connect({ network: "Testnet", chain, overrides: { [chain]: { rpc, coreBridge } } });
  const list = rpc.map((url) => ({ url }));
  return through(connection, toEndpoints(list, freshMemory));
}
