import type { Address } from "@/lib/ntt/address";
import type { Account } from "./accounts";
import type { ProgramBuild } from "./programs";
import type { LoadedTransaction } from "./transaction";

/** Errors as a node writes them in JSON. */
export type InstructionError = string | { Custom: number };
export type TransactionError =
  | string
  | { InstructionError: [number, InstructionError] }
  | { InsufficientFundsForRent: { account_index: number } }
  | { DuplicateInstruction: number };

export interface ChainTime {
  slot: number;
  unixTimestamp: number;
}

/** A call from one program to another, with accounts as indexes into the transaction's. */
export interface InnerInstruction {
  /** The transaction's instruction during which it was made. */
  parent: number;
  programIdIndex: number;
  accounts: number[];
  data: Uint8Array;
  stackHeight: number;
}

export interface Outcome {
  err: TransactionError | null;
  logs: string[];
  unitsConsumed: number;
  returnData: { programId: Address; data: Uint8Array } | null;
  innerInstructions: InnerInstruction[];
  /** Writable accounts as the transaction leaves them, its fee paid. Empty when it failed. */
  written: Map<Address, Account>;
}

/** Runs programs. It keeps no state that matters: the ledger owns accounts, signatures and blockhashes. */
export interface Engine {
  name: "compiled" | "stand-in";
  /** The bytes to deploy for a program. */
  code(build: ProgramBuild): Uint8Array;
  run(options: { transaction: LoadedTransaction; accounts: ReadonlyMap<Address, Account>; time: ChainTime }): Outcome;
}

/** The outcome before any program has run. With an error, that of a transaction that is turned away. */
export function emptyOutcome(err: TransactionError | null = null): Outcome {
  return { err, logs: [], unitsConsumed: 0, returnData: null, innerInstructions: [], written: new Map() };
}
