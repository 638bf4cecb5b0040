import {
  chains,
  chainToChainId,
  nativeChainIds,
  type Chain as SdkChain,
  type Network,
} from "@wormhole-foundation/sdk-base/constants";
import { platformNames, platformTraits, type PlatformName } from "@/lib/platforms/registry";
import type { PlatformTraits } from "@/lib/platforms/traits";
import { DROPPED_CHAINS, type DroppedChain } from "./dropped-chains";
import { UserError } from "./problem";

export type { Network, PlatformName, SdkChain };

export type Chain = SdkChain | DroppedChain;

/** A chain that a peer is set for. An id with no known name reads `#4242`. */
export type PeerChain = Chain | `#${number}`;

const idsByName = new Map<string, number>([
  ...chains.map((chain) => [chain, chainToChainId(chain)] as const),
  ...Object.entries(DROPPED_CHAINS),
]);

/** Every chain that the Wormhole SDK knows, or has dropped. */
export const knownChains = [...idsByName.keys()] as readonly Chain[];

const chainsById = new Map(knownChains.map((chain) => [idsByName.get(chain), chain]));
const sdkNames = new Set<string>(chains);

export function isChain(name: string): name is Chain {
  return idsByName.has(name);
}

/** Whether the Wormhole SDK can be asked about a chain. It throws for most questions about any other. */
export function isSdkChain(name: string): name is SdkChain {
  return sdkNames.has(name);
}

/** The platform that serves a chain, or null where the console cannot govern it. */
export function platformOf(chain: PeerChain): PlatformName | null {
  if (!isSdkChain(chain)) return null;
  return platformNames().find((name) => platformTraits[name].serves(chain)) ?? null;
}

/** The same, for a chain that must have one. */
export function requirePlatform(chain: PeerChain): PlatformName {
  const name = platformOf(chain);
  if (name !== null) return name;
  const labels = Object.values(platformTraits).map(({ wording }) => wording.label);
  throw new UserError(`${chain} is not managed here: the console governs ${labels.join(" and ")} chains.`);
}

/** What is particular to a chain's platform. Throws for a chain that is not managed here. */
export function traitsOf(chain: PeerChain): PlatformTraits {
  return platformTraits[requirePlatform(chain)];
}

/** The same, or null: a file and a peer may name a chain that is not managed here. */
export function findTraits(chain: PeerChain): PlatformTraits | null {
  const name = platformOf(chain);
  return name && platformTraits[name];
}

/** Wormhole's 16-bit id of a chain. */
export function wormholeChainId(chain: PeerChain): number {
  return idsByName.get(chain) ?? Number(chain.slice(1));
}

/** That id as messages carry it: two bytes, the high one first. */
export function chainIdBytes(chain: PeerChain): Uint8Array {
  const id = wormholeChainId(chain);
  return Uint8Array.of(id >> 8, id);
}

export function chainOfId(id: number): PeerChain {
  return chainsById.get(id) ?? `#${id}`;
}

/** A chain's native id (an EIP-155 id or a genesis hash), or null if the chain is not on that network. */
export function nativeChainId(network: Network, chain: Chain): bigint | string | null {
  return isSdkChain(chain) ? (nativeChainIds.networkChainToNativeChainId.get(network, chain) ?? null) : null;
}

/** The EIP-155 id of an EVM chain. */
export function evmChainId(network: Network, chain: Chain): number {
  const id = nativeChainId(network, chain);
  if (typeof id !== "bigint") throw new Error(`${chain} is not an EVM chain on ${network}.`);
  return Number(id);
}

export interface NetworkChain {
  network: Network;
  chain: Chain;
}
