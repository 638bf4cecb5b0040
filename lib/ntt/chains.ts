import {
  chainToChainId,
  chainToPlatform,
  chains,
  nativeChainIds,
  type Chain,
  type Network,
} from "@wormhole-foundation/sdk-base/constants";

export type { Chain, Network };

/** The platforms that the console can read and govern. */
export type PlatformName = "evm" | "solana";

/** A chain that a peer is set for. An id that the Wormhole SDK does not know reads `#4242`. */
export type PeerChain = Chain | `#${number}`;

/** Every chain that the Wormhole SDK knows. */
export const knownChains: readonly Chain[] = chains;

const chainsById = new Map<number, Chain>(chains.map((chain) => [chainToChainId(chain), chain]));
const chainNames = new Set<string>(chains);

export function isChain(name: string): name is Chain {
  return chainNames.has(name);
}

/** The platform that serves a chain, or null where the console cannot govern it. */
export function platformOf(chain: PeerChain): PlatformName | null {
  if (!isChain(chain)) return null;
  const platform = chainToPlatform(chain);
  if (platform === "Evm") return "evm";
  return platform === "Solana" ? "solana" : null;
}

/** Wormhole's 16-bit id of a chain. */
export function wormholeChainId(chain: PeerChain): number {
  return isChain(chain) ? chainToChainId(chain) : Number(chain.slice(1));
}

export function chainOfId(id: number): PeerChain {
  return chainsById.get(id) ?? `#${id}`;
}

/** What a chain's own nodes call it (an EIP-155 id, a genesis hash), or null if it is not on that network. */
export function nativeChainId(network: Network, chain: Chain): bigint | string | null {
  return nativeChainIds.networkChainToNativeChainId.get(network, chain) ?? null;
}

/** The EIP-155 id of an EVM chain. */
export function evmChainId(network: Network, chain: Chain): number {
  const id = nativeChainId(network, chain);
  if (typeof id !== "bigint") throw new Error(`${chain} is not an EVM chain on ${network}.`);
  return Number(id);
}
