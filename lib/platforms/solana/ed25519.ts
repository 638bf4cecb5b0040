import { hex } from "@scure/base";

/** The field prime and the curve constant of ed25519. */
const P = 2n ** 255n - 19n;
const D = 0x52036cee2b6ffe738cc740797779e89800700a4d4141d8ab75eb4dca135978a3n;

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
