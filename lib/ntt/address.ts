import { keccak_256 } from "@noble/hashes/sha3";
import { base58, hex } from "@scure/base";
import { platformOf, type PeerChain } from "./chains";

export type Hex = `0x${string}`;

/**
 * An address in its platform's one canonical spelling: EIP-55 on EVM, base58 on Solana.
 * Whatever reads addresses makes them canonical, so `===` compares them by value.
 */
export type Address = string;

/** An address as it crosses chains: 32 bytes, in lower-case hex. */
export type UniversalAddress = Hex;

export const ZERO_UNIVERSAL: UniversalAddress = `0x${"0".repeat(64)}`;

const MAX_REMEMBERED = 10_000;
const checksummed = new Map<string, Hex>();

/** The EIP-55 spelling of a 20-byte hex address. Results are remembered: a reading names each address many times. */
export function checksumAddress(address: string): Hex {
  const digits = address.slice(2).toLowerCase();
  const known = checksummed.get(digits);
  if (known !== undefined) return known;
  const hash = hex.encode(keccak_256(digits));
  const spelt: Hex = `0x${[...digits].map((digit, i) => (hash.charAt(i) >= "8" ? digit.toUpperCase() : digit)).join("")}`;
  if (checksummed.size >= MAX_REMEMBERED) checksummed.clear();
  checksummed.set(digits, spelt);
  return spelt;
}

/** Widens a hex or base58 address to 32 bytes. */
export function toUniversal(address: Address): UniversalAddress {
  const digits = address.startsWith("0x") ? address.slice(2).toLowerCase() : hex.encode(base58.decode(address));
  if (!/^[0-9a-f]{1,64}$/.test(digits)) throw new Error(`"${address}" does not fit a 32-byte address.`);
  return `0x${digits.padStart(64, "0")}`;
}

/** Spells a universal address as `chain` does. One that is no address there stays 32 bytes, so nothing is hidden. */
export function fromUniversal(chain: PeerChain, address: UniversalAddress): Address {
  const platform = platformOf(chain);
  if (platform === "solana") return base58.encode(hex.decode(address.slice(2)));
  if (platform === "evm" && address.startsWith(`0x${"0".repeat(24)}`)) return checksumAddress(`0x${address.slice(26)}`);
  return address;
}
