import { PACKET_DATA_SIZE, PublicKey, TransactionMessage, VersionedTransaction } from "@solana/web3.js";
import type { Address } from "@/lib/ntt/address";
import type { SolanaCall } from "@/lib/ntt/call";
import { uintBytes } from "../bytes";
import { programCall } from "../calls";
import { COMPUTE_BUDGET_PROGRAM, SYSTEM_PROGRAM } from "../program-ids";
import { toInstruction } from "./instruction";
import { MAX_COMPUTE_UNITS, SET_UNIT_LIMIT, SET_UNIT_PRICE } from "./open";

/** For a message that is only measured, simulated or exported. */
export const NO_BLOCKHASH = SYSTEM_PROGRAM;

export interface TransactionOptions {
  payer: Address;
  calls: SolanaCall[];
  blockhash?: string;
  units?: number;
  unitPrice?: number;
}

const budgetCall = (tag: number, value: Uint8Array): SolanaCall =>
  programCall(COMPUTE_BUDGET_PROGRAM, [], Uint8Array.of(tag), value);

/** An unsigned transaction with a compute budget. It is a legacy one, which every wallet signs and is the smallest. */
export function buildTransaction(options: TransactionOptions): VersionedTransaction {
  const { payer, calls, blockhash = NO_BLOCKHASH, units = MAX_COMPUTE_UNITS, unitPrice = 0 } = options;
  const budget = [budgetCall(SET_UNIT_LIMIT, uintBytes(units, 4)), budgetCall(SET_UNIT_PRICE, uintBytes(unitPrice, 8))];
  const instructions = [...budget, ...calls].map(toInstruction);
  const message = new TransactionMessage({ payerKey: new PublicKey(payer), recentBlockhash: blockhash, instructions });
  return new VersionedTransaction(message.compileToLegacyMessage());
}

/** Whether the calls fit one transaction, by serialising it. */
export function fitsTransaction(options: TransactionOptions): boolean {
  try {
    return buildTransaction(options).serialize().length <= PACKET_DATA_SIZE;
  } catch (error) {
    // web3.js serialises into a buffer of a packet's size.
    if (error instanceof RangeError) return false;
    throw error;
  }
}
