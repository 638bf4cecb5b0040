import { concatBytes } from "@noble/hashes/utils";
import type { Address } from "@/lib/ntt/address";
import type { SolanaAccountMeta, SolanaCall } from "@/lib/ntt/call";
import { toHex, uintBytes } from "../bytes";

export const reads = (address: Address): SolanaAccountMeta => ({ address, signer: false, writable: false });
export const writes = (address: Address): SolanaAccountMeta => ({ ...reads(address), writable: true });
export const pays = (address: Address): SolanaAccountMeta => ({ ...writes(address), signer: true });

/** Bytes as Borsh writes a list of them. */
export const vector = (bytes: Uint8Array): Uint8Array => concatBytes(uintBytes(bytes.length, 4), bytes);

export function plainCall(program: Address, accounts: SolanaAccountMeta[], ...data: Uint8Array[]): SolanaCall {
  return { platform: "solana", program, accounts, data: toHex(concatBytes(...data)) };
}
