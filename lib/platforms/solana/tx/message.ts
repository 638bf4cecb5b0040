import { concatBytes } from "@noble/hashes/utils";
import type { Address } from "@/lib/ntt/address";
import type { SolanaAccountMeta, SolanaCall } from "@/lib/ntt/call";
import { addressBytes, fromHex } from "../bytes";

// A minimal transaction encoder, so that reading a chain need not wait for web3.js to load.

export const MAX_TRANSACTION_BYTES = 1232;
const SIGNATURE_BYTES = 64;

/** Solana's variable-length count, for values below 16,384. */
const count = (n: number): Uint8Array => (n < 128 ? Uint8Array.of(n) : Uint8Array.of(n | 128, n >> 7));
const counted = (bytes: Uint8Array): Uint8Array => concatBytes(count(bytes.length), bytes);

/** A legacy transaction with blank signatures and a blank blockhash, fit only for simulation. */
export function unsignedTransaction(payer: Address, calls: SolanaCall[]): Uint8Array {
  const merged = new Map<Address, SolanaAccountMeta>([[payer, { address: payer, signer: true, writable: true }]]);
  for (const { program, accounts } of calls) {
    for (const { address, signer, writable } of [...accounts, { address: program, signer: false, writable: false }]) {
      const old = merged.get(address);
      merged.set(address, { address, signer: signer || !!old?.signer, writable: writable || !!old?.writable });
    }
  }
  const rank = ({ signer, writable }: SolanaAccountMeta): number => (signer ? 0 : 2) + (writable ? 0 : 1);
  const keys = [...merged.values()].sort((a, b) => rank(a) - rank(b));
  const ranked = (wanted: number): number => keys.filter((key) => rank(key) === wanted).length;
  const indexOf = (address: Address): number => keys.findIndex((key) => key.address === address);
  const signers = ranked(0) + ranked(1);
  return concatBytes(
    count(signers),
    new Uint8Array(signers * SIGNATURE_BYTES),
    Uint8Array.of(signers, ranked(1), ranked(3)),
    count(keys.length),
    ...keys.map(({ address }) => addressBytes(address)),
    new Uint8Array(32),
    count(calls.length),
    ...calls.flatMap(({ program, accounts, data }) => [
      Uint8Array.of(indexOf(program)),
      counted(Uint8Array.from(accounts, ({ address }) => indexOf(address))),
      counted(fromHex(data)),
    ]),
  );
}
