import { concatBytes } from "@noble/hashes/utils";
import type { Address } from "@/lib/ntt/address";
import type { SolanaAccountMeta, SolanaCall } from "@/lib/ntt/call";
import { addressBytes, fromHex } from "../bytes";
import { pays, reads } from "../calls";
import { SYSTEM_PROGRAM } from "../program-ids";

// The one encoder of transactions. It gives the bytes that web3.js would, and reading a chain need not wait for that.

export const MAX_TRANSACTION_BYTES = 1232;
const SIGNATURE_BYTES = 64;

/** For a message that is only measured, simulated or exported. */
export const NO_BLOCKHASH = SYSTEM_PROGRAM;

/** Solana's variable-length count, for values below 16,384. */
const count = (n: number): Uint8Array => (n < 128 ? Uint8Array.of(n) : Uint8Array.of(n | 128, n >> 7));
const counted = (bytes: Uint8Array): Uint8Array => concatBytes(count(bytes.length), bytes);

/** A transaction with blank signatures. It is a legacy one, which every wallet signs and is the smallest. */
export function unsignedTransaction(payer: Address, calls: SolanaCall[], blockhash = NO_BLOCKHASH): Uint8Array {
  const merged = new Map<Address, SolanaAccountMeta>([[payer, pays(payer)]]);
  for (const { program, accounts } of calls) {
    for (const { address, signer, writable } of [reads(program), ...accounts]) {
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
    addressBytes(blockhash),
    count(calls.length),
    ...calls.flatMap(({ program, accounts, data }) => [
      Uint8Array.of(indexOf(program)),
      counted(Uint8Array.from(accounts, ({ address }) => indexOf(address))),
      counted(fromHex(data)),
    ]),
  );
}
