import { generated } from "@sqds/multisig";
import { Failure } from "./call";

/** Anchor's own errors, with the numbers and words that programs built on 0.29 log. */
const FRAMEWORK_ERRORS = {
  InstructionMissing: [100, "8 byte instruction identifier not provided"],
  InstructionFallbackNotFound: [101, "Fallback functions are not supported"],
  InstructionDidNotDeserialize: [102, "The program could not deserialize the given instruction"],
  ConstraintMut: [2000, "A mut constraint was violated"],
  ConstraintHasOne: [2001, "A has one constraint was violated"],
  ConstraintRaw: [2003, "A raw constraint was violated"],
  ConstraintSeeds: [2006, "A seeds constraint was violated"],
  ConstraintExecutable: [2007, "An executable constraint was violated"],
  ConstraintAddress: [2012, "An address constraint was violated"],
  AccountDiscriminatorMismatch: [3002, "8 byte discriminator did not match what was expected"],
  AccountDidNotDeserialize: [3003, "Failed to deserialize the account"],
  AccountDidNotSerialize: [3004, "Failed to serialize the account"],
  AccountNotEnoughKeys: [3005, "Not enough account keys given to the instruction"],
  AccountOwnedByWrongProgram: [3007, "The given account is owned by a different program than expected"],
  InvalidProgramId: [3008, "Program ID was not as expected"],
  AccountNotSigner: [3010, "The given account did not sign"],
  AccountNotInitialized: [3012, "The program expected this account to be already initialized"],
  AccountSysvarMismatch: [3015, "The given public key does not match the required sysvar"],
} as const;

const NTT_ERRORS = {
  InvalidPendingOwner: 6001,
  InvalidChainId: 6002,
  DisabledTransceiver: 6015,
  ZeroThreshold: 6019,
  BitmapIndexOutOfBounds: 6022,
  NotPaused: 6024,
  InvalidMultisig: 6027,
  ThresholdTooHigh: 6028,
  InvalidTransceiverProgram: 6029,
} as const;

/** An account that a failed constraint blames. */
type Blamed = { name: string };

function anchorFailure(
  { name, code, message }: { name: string; code: number; message: string },
  account?: Blamed,
): Failure {
  const origin = account ? `caused by account: ${account.name}` : "occurred";
  const line = `AnchorError ${origin}. Error Code: ${name}. Error Number: ${code}. Error Message: ${message}.`;
  return new Failure({ Custom: code }, `Program log: ${line}`);
}

export function anchorError(name: keyof typeof FRAMEWORK_ERRORS, account?: Blamed): Failure {
  const [code, message] = FRAMEWORK_ERRORS[name];
  return anchorFailure({ name, code, message }, account);
}

export function nttError(name: keyof typeof NTT_ERRORS, account?: Blamed): Failure {
  return anchorFailure({ name, code: NTT_ERRORS[name], message: name }, account);
}

export function squadsError(name: string, account?: Blamed): Failure {
  const error = generated.errorFromName(name);
  if (!error) throw new Error(`Squads has no error named ${name}.`);
  return anchorFailure({ name, code: error.code, message: error.message }, account);
}
