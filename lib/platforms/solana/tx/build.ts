import { VersionedTransaction } from "@solana/web3.js";
import type { Address } from "@/lib/ntt/address";
import type { CallGroup, SolanaCall } from "@/lib/ntt/call";
import { UserError } from "@/lib/ntt/problem";
import { uintBytes } from "../bytes";
import { programCall } from "../calls";
import { COMPUTE_BUDGET_PROGRAM } from "../program-ids";
import { MAX_TRANSACTION_BYTES, unsignedTransaction } from "./message";
import { MAX_COMPUTE_UNITS, SET_UNIT_LIMIT, SET_UNIT_PRICE } from "./open";

export interface TransactionOptions {
  payer: Address;
  calls: SolanaCall[];
  blockhash?: string;
  units?: number;
  unitPrice?: number;
}

const budgetCall = (tag: number, value: Uint8Array): SolanaCall =>
  programCall(COMPUTE_BUDGET_PROGRAM, [], Uint8Array.of(tag), value);

function withBudget(options: TransactionOptions): Uint8Array {
  const { payer, calls, blockhash, units = MAX_COMPUTE_UNITS, unitPrice = 0 } = options;
  const budget = [budgetCall(SET_UNIT_LIMIT, uintBytes(units, 4)), budgetCall(SET_UNIT_PRICE, uintBytes(unitPrice, 8))];
  return unsignedTransaction(payer, [...budget, ...calls], blockhash);
}

/** An unsigned transaction with a compute budget. */
export const buildTransaction = (options: TransactionOptions): VersionedTransaction =>
  VersionedTransaction.deserialize(withBudget(options));

export const fitsTransaction = (options: TransactionOptions): boolean =>
  withBudget(options).length <= MAX_TRANSACTION_BYTES;

/** Splits groups into the fewest runs that each fit a transaction, keeping their order. */
export function batchesOf(groups: CallGroup[], fits: (batch: CallGroup[]) => boolean): CallGroup[][] {
  const batches: CallGroup[][] = [];
  for (const group of groups.filter(({ calls }) => calls.length > 0)) {
    const last = batches.at(-1);
    if (last !== undefined && fits([...last, group])) last.push(group);
    else if (fits([group])) batches.push([group]);
    else {
      const what = group.changes.map(({ kind }) => kind).join(", ") || "one change";
      throw new UserError(`The calls for ${what} must land together, but are too large for one Solana transaction.`);
    }
  }
  return batches;
}
