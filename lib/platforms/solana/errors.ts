import { SYSTEM_PROGRAM, TOKEN_PROGRAMS, UPGRADEABLE_LOADER } from "./program-ids";
import { SQUADS_PROGRAM } from "./squads-accounts";

/** A failed transaction, as a node reports it. */
export interface Failure {
  err: unknown;
  logs?: readonly string[] | null;
}

/** An error's name, and what it means. Tables are keyed by code. */
type Meanings = Record<number, [name: string, meaning: string]>;

const NOT_AUTHORISED = "the sender does not hold the role that this call needs, or an account is the wrong one";

const ANCHOR: Meanings = {
  101: ["InstructionFallbackNotFound", "this version of the program does not have that instruction"],
  102: ["InstructionDidNotDeserialize", "the instruction's arguments are not what this version expects"],
  2001: ["ConstraintHasOne", NOT_AUTHORISED],
  2003: ["ConstraintRaw", NOT_AUTHORISED],
  2006: ["ConstraintSeeds", "an account is not at the address that the arguments imply"],
  2007: ["ConstraintExecutable", "an address that must be a deployed program is not one"],
  2012: ["ConstraintAddress", NOT_AUTHORISED],
  3005: ["AccountNotEnoughKeys", "the instruction has fewer accounts than this version expects"],
  3010: ["AccountNotSigner", "an account that must sign did not"],
  3012: ["AccountNotInitialized", "an account that the call needs does not exist yet"],
};

const NTT: Meanings = {
  6000: ["CantReleaseYet", "the transfer is still waiting out its rate-limit delay"],
  6001: ["InvalidPendingOwner", "only the pending owner, or the present one, can claim ownership"],
  6002: ["InvalidChainId", "a chain cannot be its own peer"],
  6007: ["TransferAlreadyRedeemed", "the transfer has already been redeemed"],
  6009: ["TransferNotApproved", "too few transceivers have attested the transfer"],
  6010: ["MessageAlreadySent", "the message has already been sent"],
  6012: ["InvalidMintAuthority", "the manager is not the token's mint authority"],
  6013: ["TransferExceedsRateLimit", "the transfer is larger than the remaining capacity"],
  6014: ["Paused", "the manager is paused"],
  6015: ["DisabledTransceiver", "that transceiver is not enabled"],
  6019: ["ZeroThreshold", "the threshold must stay at 1 or more, with a transceiver to meet it"],
  6024: ["NotPaused", "the manager must be paused before its mint authority changes"],
  6025: ["InvalidPendingTokenAuthority", "the sender is not the pending mint authority"],
  6027: ["InvalidMultisig", "the token multisig must need one signature, and include the manager's token authority"],
  6028: ["ThresholdTooHigh", "the threshold is higher than the number of enabled transceivers"],
};

const SQUADS: Meanings = {
  2006: ["ConstraintSeeds", "another transaction took this index first, so create it again"],
  3012: ["AccountNotInitialized", "the transaction or its proposal is not on chain"],
  6004: ["Unauthorized", "this member lacks the permission for that action"],
  6005: ["NotAMember", "this wallet is not a member of the multisig"],
  6006: ["InvalidTransactionMessage", "the transaction's message is malformed"],
  6007: ["StaleProposal", "the multisig's members or rules changed after the proposal was made, so it is stale"],
  6008: ["InvalidProposalStatus", "the proposal is not at the stage for that action"],
  6009: ["InvalidTransactionIndex", "no transaction has that index"],
  6010: ["AlreadyApproved", "this member has already approved"],
  6011: ["AlreadyRejected", "this member has already rejected"],
  6012: ["AlreadyCancelled", "this member has already voted to cancel"],
  6013: ["InvalidNumberOfAccounts", "the execution does not list the accounts that the transaction needs"],
  6014: ["InvalidAccount", "the transaction names an account that the vault cannot sign for or use"],
  6021: ["TimeLockNotReleased", "the time lock has not ended yet"],
};

const SYSTEM: Meanings = {
  0: ["AccountAlreadyInUse", "the account already exists, and what it holds can be set only once"],
  1: ["ResultWithNegativeLamports", "the paying account has too little SOL for the rent and fees"],
};

const TOKEN: Meanings = {
  1: ["InsufficientFunds", "the token account holds too few tokens"],
  4: ["OwnerMismatch", "the sender is not the token's authority"],
  5: ["FixedSupply", "the token's mint authority was given up for good"],
};

/** Errors of the runtime itself, which have names and no codes. */
const RUNTIME: Record<string, string> = {
  AccountNotFound: "the fee payer holds no SOL",
  InsufficientFundsForFee: "the fee payer has too little SOL for the fee",
  InvalidAccountForFee: "the fee payer is not an account that can pay fees",
  InsufficientFundsForRent:
    "an account would be left with too little SOL to be rent-exempt, so send some to the paying vault or wallet",
  BlockhashNotFound: "the transaction expired before it was sent, so sign it again",
  AlreadyProcessed: "the same transaction has already been processed",
  SignatureFailure: "a signature is not valid",
  ProgramAccountNotFound: "a program that it calls is not deployed on this chain",
  InvalidProgramForExecution: "an address that it calls is not a program",
  ComputationalBudgetExceeded: "it ran out of compute units",
  ProgramFailedToComplete: "it ran out of memory or compute units, or crashed",
  MissingRequiredSignature: "an account that must sign did not",
  IncorrectAuthority: "the sender is not the upgrade authority of the program, or of the buffer",
  Immutable: "the program or buffer is immutable",
  AccountDataTooSmall: "an account is too small for the data (for an upgrade, run `solana program extend` first)",
};

function programOf(address: string | undefined): { label: string; meanings: Meanings } {
  if (address === undefined) return { label: "A program", meanings: ANCHOR };
  if (address === SQUADS_PROGRAM) return { label: "Squads", meanings: { ...ANCHOR, ...SQUADS } };
  if (address === SYSTEM_PROGRAM) return { label: "The system program", meanings: SYSTEM };
  if (address === UPGRADEABLE_LOADER) return { label: "The program loader", meanings: {} };
  if (TOKEN_PROGRAMS.includes(address)) return { label: "The token program", meanings: TOKEN };
  return { label: `Program ${address}`, meanings: { ...ANCHOR, ...NTT } };
}

/** Rust enums arrive as `"Name"` or `{ Name: detail }`. */
function variantOf(value: unknown): [name: string, detail: unknown] {
  if (typeof value !== "object" || value === null) return [String(value), undefined];
  return Object.entries(value)[0] ?? ["Unknown", undefined];
}

const inWords = (name: string): string => name.replace(/(?<=[a-z])(?=[A-Z])/g, " ").toLowerCase();
const explainRuntime = (name: string): string => `${RUNTIME[name] ?? inWords(name)} (${name})`;

function firstMatch(logs: readonly string[], pattern: RegExp): string | undefined {
  return logs.map((line) => pattern.exec(line)?.[1]).find((match) => match !== undefined);
}

/** Says in one sentence why a transaction failed. */
export function explainFailure({ err, logs }: Failure): string {
  const [kind, detail] = variantOf(err);
  // These include rent failures, which are found after every program has logged success.
  if (kind !== "InstructionError" || !Array.isArray(detail)) return `The transaction failed: ${explainRuntime(kind)}.`;

  const lines = logs ?? [];
  // Callers repeat their callee's error code, and NTT's and Squads' codes overlap, so use the first program to fail.
  const { label, meanings } = programOf(firstMatch(lines, /^Program (\w{32,44}) failed: /));
  const [name, code] = variantOf(detail[1]);
  if (name !== "Custom") return `${label} refused the call: ${explainRuntime(name)}.`;

  // A fork may number its errors differently, so the name that the program logs outranks our table.
  const logged = firstMatch(lines, new RegExp(`Error Code: (\\w+)\\. Error Number: ${Number(code)}\\.`));
  const known = logged === undefined ? meanings[Number(code)] : Object.values(meanings).find(([n]) => n === logged);
  if (known !== undefined) return `${label} refused the call: ${known[1]} (${known[0]}).`;
  if (logged !== undefined) return `${label} refused the call: ${inWords(logged)} (${logged}).`;
  return `${label} refused the call, with an error of its own that it does not explain (code ${Number(code)}).`;
}
