import type { InstructionError, TransactionError } from "./engine";

/** A node's messages for the errors that the sandbox meets. Any other is shown by its name. */
const TEXT: Record<string, string> = {
  AccountNotFound: "Attempt to debit an account but found no record of a prior credit.",
  AlreadyProcessed: "This transaction has already been processed",
  BlockhashNotFound: "Blockhash not found",
  InsufficientFundsForFee: "Insufficient funds for fee",
  InvalidAccountForFee: "This account may not be used to pay transaction fees",
  InvalidProgramForExecution: "This program may not be used for executing instructions",
  ProgramAccountNotFound: "Attempt to load a program that does not exist",
  AccountDataTooSmall: "account data too small for instruction",
  ExternalAccountDataModified: "instruction modified data of an account it does not own",
  ExternalAccountLamportSpend: "instruction spent from the balance of an account it does not own",
  Immutable: "Account is immutable",
  IncorrectAuthority: "Incorrect authority provided",
  InvalidAccountData: "invalid account data for instruction",
  InvalidArgument: "invalid program argument",
  InvalidInstructionData: "invalid instruction data",
  MissingAccount: "An account required by the instruction is missing",
  MissingRequiredSignature: "missing required signature for instruction",
  NotEnoughAccountKeys: "insufficient account keys for instruction",
  PrivilegeEscalation: "Cross-program invocation with unauthorized signer or writable account",
  ReadonlyDataModified: "instruction modified data of a read-only account",
  ReadonlyLamportChange: "instruction changed the balance of a read-only account",
  UnsupportedProgramId: "Unsupported program id",
};

export function instructionErrorText(error: InstructionError): string {
  return typeof error === "string" ? (TEXT[error] ?? error) : `custom program error: 0x${error.Custom.toString(16)}`;
}

export function transactionErrorText(error: TransactionError): string {
  if (typeof error === "string") return TEXT[error] ?? error;
  if ("InstructionError" in error) {
    const [index, cause] = error.InstructionError;
    return `Error processing Instruction ${index}: ${instructionErrorText(cause)}`;
  }
  if ("DuplicateInstruction" in error) {
    return `Transaction contains a duplicate instruction (${error.DuplicateInstruction}) that is not allowed`;
  }
  const index = error.InsufficientFundsForRent.account_index;
  return `Transaction results in an account (${index}) with insufficient funds for rent`;
}
