import { platformTraits } from "@/lib/platforms/registry";
import { findTraits, type PeerChain } from "./chains";

export { checksumAddress } from "./hex";

export type Hex = `0x${string}`;

/**
 * An address in its platform's one canonical spelling: EIP-55 on EVM, base58 on Solana.
 * Whatever reads addresses makes them canonical, so `===` compares them by value.
 */
export type Address = string;

/** An address as it crosses chains: 32 bytes, in lower-case hex. */
export type UniversalAddress = Hex;

export const ZERO_UNIVERSAL: UniversalAddress = `0x${"0".repeat(64)}`;

/** Widens an address to 32 bytes. Plain hex is taken too, which is how a chain that is not managed here is given. */
export function toUniversal(address: Address): UniversalAddress {
  if (/^0x[0-9a-f]{1,64}$/i.test(address)) return `0x${address.slice(2).toLowerCase().padStart(64, "0")}`;
  for (const traits of Object.values(platformTraits)) {
    const universal = traits.address.toUniversal(address);
    if (universal !== null) return universal;
  }
  throw new Error(`"${address}" does not fit a 32-byte address.`);
}

/** Formats a universal address for `chain`. One that is not valid there stays 32 bytes, so nothing is hidden. */
export function fromUniversal(chain: PeerChain, address: UniversalAddress): Address {
  return findTraits(chain)?.address.fromUniversal(address) ?? address;
}

/** The canonical spelling of an address from a source that is trusted, such as the Wormhole SDK. */
export function canonicalAddress(chain: PeerChain, address: string): Address {
  return findTraits(chain)?.address.fromUniversal(toUniversal(address)) ?? address;
}
