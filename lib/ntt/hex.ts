import { keccak_256 } from "@noble/hashes/sha3";
import { hex } from "@scure/base";
import type { Hex } from "./address";

export const toHex = (bytes: Uint8Array): Hex => `0x${hex.encode(bytes)}`;
export const fromHex = (data: Hex): Uint8Array => hex.decode(data.slice(2));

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
