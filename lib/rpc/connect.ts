import { contracts, rpc } from "@wormhole-foundation/sdk-base/constants";
import { checksumAddress } from "@/lib/ntt/address";
import { nativeChainId, platformOf, type Chain, type Network } from "@/lib/ntt/chains";
import type { Overrides } from "@/lib/ntt/deployment";
import { UserError } from "@/lib/ntt/problem";
import { publicDefaultsAllowed } from "@/lib/runtime/public-defaults";
import { httpRpc, type HttpRpcOptions } from "./ordinary";
import type { Connection } from "./connection";
import { rememberedHealth } from "./endpoint";

export interface ConnectOptions extends Pick<HttpRpcOptions, "timeoutMs" | "hedgeMs"> {
  network: Network;
  chain: Chain;
  overrides: Overrides;
  /** Tries every address now, even one that has told this process to wait. For a pause. */
  insist?: boolean;
}

function urlsFor({ network, chain, overrides }: ConnectOptions): string[] {
  const own = overrides[chain]?.rpc ?? [];
  if (own.length > 0) return own;
  const fallback = publicDefaultsAllowed() ? rpc.rpcAddress(network, chain) : "";
  if (fallback !== "") return [fallback];
  throw new UserError(
    `No RPC address is set for ${chain}. Add one in overrides.json, or under Settings in the console.`,
    "unavailable",
  );
}

function identityOf({ network, chain }: ConnectOptions): HttpRpcOptions["identity"] {
  const expected = nativeChainId(network, chain);
  const platform = platformOf(chain);
  if (expected === null || platform === null) return undefined;
  return { method: { evm: "eth_chainId", solana: "getGenesisHash" }[platform], expected };
}

/** Reaches a chain through its overrides, or else through the Wormhole SDK's public RPC. */
export function connect(options: ConnectOptions): Connection {
  const { network, chain, overrides, timeoutMs, hedgeMs, insist } = options;
  const core = overrides[chain]?.coreBridge ?? contracts.coreBridge.get(network, chain) ?? null;
  const coreBridge = core?.startsWith("0x") ? checksumAddress(core) : core;
  const healthOf = insist ? undefined : rememberedHealth;
  const client = httpRpc({ urls: urlsFor(options), identity: identityOf(options), timeoutMs, hedgeMs, healthOf });
  return { network, chain, rpc: client, coreBridge };
}
