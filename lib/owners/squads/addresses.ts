import type { Address } from "@/lib/ntt/address";
import { addressBytes, uintBytes } from "@/lib/platforms/solana/bytes";
import { findAddress, type Seed } from "@/lib/platforms/solana/pda";
import { SQUADS_PROGRAM } from "@/lib/platforms/solana/squads-accounts";

/** One transaction of one multisig. */
export interface SquadsTransactionRef {
  multisig: Address;
  index: number;
}

// These equal the SDK's. `findAddress` is used because a scan derives hundreds, and it remembers them.
const addressAt = ({ multisig, index }: SquadsTransactionRef, ...more: Seed[]): Address =>
  findAddress(SQUADS_PROGRAM, ["multisig", addressBytes(multisig), "transaction", uintBytes(index, 8), ...more]);

export const transactionAddress = (place: SquadsTransactionRef): Address => addressAt(place);

export const proposalAddress = (place: SquadsTransactionRef): Address => addressAt(place, "proposal");

/** A batch counts its transactions from 1. */
export const batchStepAddress = (place: SquadsTransactionRef, step: number): Address =>
  addressAt(place, "batch_transaction", uintBytes(step, 4));

export function ephemeralSigner(place: SquadsTransactionRef, position: number): Address {
  const transaction = addressBytes(transactionAddress(place));
  return findAddress(SQUADS_PROGRAM, ["multisig", transaction, "ephemeral_signer", uintBytes(position, 1)]);
}

/** The whole numbers from `first` to `last`. */
export const range = (first: number, last: number): number[] =>
  Array.from({ length: Math.max(0, last - first + 1) }, (_, i) => first + i);
