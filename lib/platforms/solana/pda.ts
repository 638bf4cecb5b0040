import { sha256 } from "@noble/hashes/sha2";
import { concatBytes, utf8ToBytes } from "@noble/hashes/utils";
import { base58, hex } from "@scure/base";
import type { Address } from "@/lib/ntt/address";
import { addressBytes } from "./bytes";

export type Seed = string | Uint8Array;

/** The field prime and the curve constant of ed25519. */
const P = 2n ** 255n - 19n;
const D = 0x52036cee2b6ffe738cc740797779e89800700a4d4141d8ab75eb4dca135978a3n;

const MARKER = utf8ToBytes("ProgramDerivedAddress");
const MAX_REMEMBERED = 20_000;
const remembered = new Map<string, Address>();

/** Whether a value is a square modulo P, by its Jacobi symbol: several times cheaper than taking the root. */
function isSquare(value: bigint): boolean {
  let top = value % P;
  let bottom = P;
  let bottomBits = Number(P & 7n);
  let square = true;
  // The signs depend only on the lowest bits, which are kept as numbers: each bigint operation allocates.
  while (top !== 0n) {
    const low = Number(top & 0xffffffn);
    // At most 20 twos at a time, so that `low` still holds the three bits above them.
    const twos = 31 - Math.clz32((low | 0x100000) & -(low | 0x100000));
    if (twos > 0) top >>= BigInt(twos);
    if (twos % 2 === 1 && (bottomBits === 3 || bottomBits === 5)) square = !square;
    const topBits = (low >> twos) & 7;
    if (topBits % 2 === 0) continue;
    if (bottomBits % 4 === 3 && topBits % 4 === 3) square = !square;
    const rest = bottom % top;
    bottom = top;
    bottomBits = topBits;
    top = rest;
  }
  return square;
}

/** Whether 32 bytes can be a public key. A program-derived address never can. */
export function isOnCurve(bytes: Uint8Array): boolean {
  const y = BigInt.asUintN(255, BigInt(`0x${hex.encode(Uint8Array.from(bytes).reverse())}`));
  const ySquared = (y * y) % P;
  // A point exists where x² = (y² − 1) / (dy² + 1) has a root, and a quotient is a square when the product is.
  return isSquare((ySquared + P - 1n) * (D * ySquared + 1n));
}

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
