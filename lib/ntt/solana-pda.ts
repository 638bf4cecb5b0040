import { sha256 } from "@noble/hashes/sha2";
import { concatBytes, utf8ToBytes } from "@noble/hashes/utils";
import { base58 } from "@scure/base";
import type { Address } from "./address";
import { isOnCurve } from "@/lib/platforms/solana/pda";

/** Whether an address is off the ed25519 curve, and so has no key. A program id has one; an emitter does not. */
export function isProgramDerived(address: Address): boolean {
  return !isOnCurve(base58.decode(address));
}

/** The address that a program derives from these seeds. */
export function programAddress(program: Address, ...seeds: (string | Uint8Array)[]): Address {
  const start = concatBytes(...seeds.map((seed) => (typeof seed === "string" ? utf8ToBytes(seed) : seed)));
  const end = concatBytes(base58.decode(program), utf8ToBytes("ProgramDerivedAddress"));
  for (let bump = 255; ; bump--) {
    const address = base58.encode(sha256(concatBytes(start, Uint8Array.of(bump), end)));
    if (isProgramDerived(address)) return address;
  }
}
