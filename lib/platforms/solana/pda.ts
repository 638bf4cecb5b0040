import { pow2 } from "@noble/curves/abstract/modular";
import { bytesToNumberLE } from "@noble/curves/utils";
import { sha256 } from "@noble/hashes/sha2";
import { concatBytes, utf8ToBytes } from "@noble/hashes/utils";
import { base58, hex } from "@scure/base";
import type { Address } from "@/lib/ntt/address";
import { addressBytes } from "./bytes";

/** The field prime and the curve constant of ed25519. */
const P = 2n ** 255n - 19n;
const D = 0x52036cee2b6ffe738cc740797779e89800700a4d4141d8ab75eb4dca135978a3n;

/**
 * Whether 32 bytes can be a public key, canonical or not, as Solana judges it. A program-derived address never can.
 * Every page loads this, so it takes the library's field arithmetic and not its whole curve. The tests compare the two.
 */
export function isOnCurve(bytes: Uint8Array): boolean {
  const ySquared = BigInt.asUintN(255, bytesToNumberLE(bytes)) ** 2n % P;
  // A point exists where x² = (y² − 1) / (dy² + 1) has a root, and a quotient is a square when the product is.
  const product = ((ySquared + P - 1n) * (D * ySquared + 1n)) % P;
  // Euler's criterion, whose exponent (P − 1) / 2 is 2²⁵⁴ − 10.
  return pow2(product, 254n, P) === product ** 10n % P;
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
