import { contracts, rpc } from "@wormhole-foundation/sdk-base/constants";
import { canonicalAddress } from "@/lib/ntt/address";
import { findTraits, isSdkChain, nativeChainId, type NetworkChain } from "@/lib/ntt/chains";
import type { Overrides } from "@/lib/ntt/deployment";
import { UserError } from "@/lib/ntt/problem";
import { distinctUrls } from "@/lib/ntt/rpc-entries";
import { publicDefaultsAllowed } from "@/lib/runtime/public-defaults";
import type { Connection } from "./connection";
import { toEndpoints, type Identity } from "./endpoint";
import { EndpointMemories } from "./memories";
import { ordinary, type OrdinaryOptions } from "./ordinary";

export interface ConnectOptions extends OrdinaryOptions, NetworkChain {
  overrides: Overrides;
  /** Where to keep what is learnt of each endpoint. Without it, the connection starts afresh and shares nothing. */
  memories?: EndpointMemories;
}

function urlsFor({ network, chain, overrides }: ConnectOptions): string[] {
  const own = overrides[chain]?.rpc ?? [];
  if (own.length > 0) return distinctUrls(own);
  const fallback = publicDefaultsAllowed() && isSdkChain(chain) ? rpc.rpcAddress(network, chain) : "";
  if (fallback !== "") return [fallback];
  throw new UserError(
    `No RPC URL is set for ${chain}. Add one in overrides.json, or under Settings in the console.`,
    "unavailable",
  );
}

function identityOf({ network, chain }: ConnectOptions): Identity | undefined {
  const expected = nativeChainId(network, chain);
  const method = findTraits(chain)?.identityMethod;
  return expected === null || method === undefined ? undefined : { method, expected };
}

/** A chain's Wormhole core: that of its overrides, or else the Wormhole SDK's. */
export function coreBridgeOf({ network, chain, overrides }: ConnectOptions): Connection["coreBridge"] {
  const core = overrides[chain]?.coreBridge ?? contracts.coreBridge.get(network, chain) ?? null;
  return core && canonicalAddress(chain, core);
}

/** Connects to a chain through its overrides or the Wormhole SDK's public RPC, with ordinary retry and failover. */
export function connect(options: ConnectOptions): Connection {
  const { network, chain, overrides, memories = new EndpointMemories(), ...policy } = options;
  const coreBridge = coreBridgeOf(options);
  const identity = identityOf(options);
  const list = urlsFor(options).map((url) => ({ url, identity, ...overrides[chain]?.rpcOptions?.[url] }));
  const endpoints = toEndpoints(list, (endpoint) => memories.of(endpoint));
  return { network, chain, rpc: ordinary(endpoints, policy), endpoints, coreBridge };
}
