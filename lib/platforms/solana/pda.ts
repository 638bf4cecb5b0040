import { ed25519 } from "@noble/curves/ed25519";
import { sha256 } from "@noble/hashes/sha2";
import { concatBytes, utf8ToBytes } from "@noble/hashes/utils";
import { base58, hex } from "@scure/base";
import type { Address } from "@/lib/ntt/address";
import { addressBytes } from "./bytes";

/** Whether 32 bytes can be a public key. A program-derived address never can. */
export function isOnCurve(bytes: Uint8Array): boolean {
  try {
    // Solana takes every encoding that decompresses, canonical or not. So does ZIP 215, which `true` asks for.
    ed25519.Point.fromBytes(bytes, true);
    return true;
  } catch {
    return false;
  }
}

export type Seed = string | Uint8Array;

const MARKER = utf8ToBytes("ProgramDerivedAddress");
const MAX_REMEMBERED = 20_000;
const remembered = new Map<string, Address>();

/** Hashes seeds with a known bump. It needs no curve check, and so is cheap enough to try many thousand seeds. */
export function hashSeeds(program: Uint8Array, seeds: Uint8Array, bump: number): Uint8Array {
  return sha256(concatBytes(seeds, Uint8Array.of(bump), program, MARKER));
}

/** The program-derived address of some seeds. Results are remembered, as each reading asks for the same 150 or so. */
export function findAddress(program: Address, seeds: Seed[]): Address {
  const prefix = concatBytes(...seeds.map((seed) => (typeof seed === "string" ? utf8ToBytes(seed) : seed)));
  const key = `${program}:${hex.encode(prefix)}`;
  const known = remembered.get(key);
  if (known !== undefined) return known;

  const programBytes = addressBytes(program);
  for (let bump = 255; bump > 0; bump--) {
    const candidate = hashSeeds(programBytes, prefix, bump);
    if (isOnCurve(candidate)) continue;
    const address = base58.encode(candidate);
    if (remembered.size >= MAX_REMEMBERED) remembered.clear();
    remembered.set(key, address);
    return address;
  }
  throw new Error(`These seeds have no address under ${program}.`);
}
