import type { Address } from "@/lib/ntt/address";
import {
  EMPTY_ACCOUNT,
  NATIVE_LOADER,
  rentExemptMinimum,
  sameBytes,
  SECP256K1_PROGRAM,
  type Account,
} from "@/sandbox/solana/accounts";
import { emptyOutcome, type Engine, type Outcome, type TransactionError } from "@/sandbox/solana/engine";
import { instructionErrorText } from "@/sandbox/solana/error-text";
import type { AccountKey, Instruction } from "@/sandbox/solana/transaction";
import { Failure, type Call, type Program } from "./call";

// Compute is not metered. These give a client that sizes its budget from a simulation a plausible figure.
const NATIVE_CALL_UNITS = 150;
const PROGRAM_CALL_UNITS = 15_000;
const MAX_STACK_HEIGHT = 5;

/** Runs a transaction under Solana's rules for fees, privileges, ownership and rent. */
export function runTransaction(
  programAt: (address: Address) => Program,
  { transaction, accounts, time }: Parameters<Engine["run"]>[0],
): Outcome {
  const outcome: Outcome = emptyOutcome();
  const { logs, written } = outcome;
  const account = (address: Address): Account => written.get(address) ?? accounts.get(address) ?? EMPTY_ACCOUNT;
  const indexOf = (address: Address): number => transaction.keys.findIndex((key) => key.address === address);

  /** A caller is logged as returning what its last callee did. */
  function logEnd(program: Address, result: string): void {
    const data = outcome.returnData?.data;
    if (data) logs.push(`Program return: ${program} ${Buffer.from(data).toString("base64")}`);
    logs.push(`Program ${program} ${result}`);
  }

  function execute(instruction: Instruction, { parent, height }: { parent: number; height: number }): void {
    const { program } = instruction;
    const keys = instruction.keys.map(({ address }) => privilegesIn(instruction, address));
    const call: Call = {
      ...instruction,
      keys,
      time,
      instructions: transaction.instructions,
      position: parent,
      account,
      log: (line) => logs.push(line),
      setReturnData: (data) => (outcome.returnData = { programId: program, data }),
      update(address, changes) {
        const after = { ...account(address), ...changes };
        checkUpdate({
          program,
          writable: privilegesIn(instruction, address).writable,
          before: account(address),
          after,
        });
        written.set(address, after);
      },
      invoke(callee, signers = []) {
        checkInvoke(call, callee, signers);
        if (height === MAX_STACK_HEIGHT) throw new Failure("CallDepth");
        outcome.innerInstructions.push({
          parent,
          programIdIndex: indexOf(callee.program),
          accounts: callee.keys.map((key) => indexOf(key.address)),
          data: callee.data,
          stackHeight: height + 1,
        });
        execute(callee, { parent, height: height + 1 });
      },
    };

    // The check of signatures is part of the runtime, and logs nothing.
    if (program === SECP256K1_PROGRAM) return programAt(program)(call);
    logs.push(`Program ${program} invoke [${height}]`);
    outcome.returnData = null;
    outcome.unitsConsumed += account(program).owner === NATIVE_LOADER ? NATIVE_CALL_UNITS : PROGRAM_CALL_UNITS;
    try {
      programAt(program)(call);
    } catch (error) {
      if (!(error instanceof Failure)) throw error;
      if (error.line) logs.push(error.line);
      logEnd(program, `failed: ${instructionErrorText(error.error)}`);
      throw new Failure(error.error);
    }
    logEnd(program, "success");
  }

  const failed = (err: TransactionError): Outcome => ({ ...outcome, err, written: new Map() });
  const payer = account(transaction.payer);
  written.set(transaction.payer, { ...payer, lamports: payer.lamports - transaction.fee });
  const before = transaction.keys.map((key) => account(key.address));
  for (const [index, instruction] of transaction.instructions.entries()) {
    try {
      execute(instruction, { parent: index, height: 1 });
    } catch (error) {
      if (!(error instanceof Failure)) throw error;
      return failed({ InstructionError: [index, error.error] });
    }
  }
  const short = transaction.keys.findIndex((key, index) => !rentAllows(before[index], account(key.address)));
  return short < 0 ? outcome : failed({ InsufficientFundsForRent: { account_index: short } });
}

/** An account that an instruction lists twice has the privileges of both entries. */
function privilegesIn({ keys }: Instruction, address: Address): AccountKey {
  const entries = keys.filter((key) => key.address === address);
  return { address, signer: entries.some((key) => key.signer), writable: entries.some((key) => key.writable) };
}

function checkUpdate(options: { program: Address; writable: boolean; before: Account; after: Account }): void {
  const { program, writable, before, after } = options;
  const owned = before.owner === program;
  if (after.lamports < before.lamports && !owned) throw new Failure("ExternalAccountLamportSpend");
  if (after.lamports !== before.lamports && !writable) throw new Failure("ReadonlyLamportChange");
  if (!sameBytes(before.data, after.data)) {
    if (!writable) throw new Failure("ReadonlyDataModified");
    if (!owned) throw new Failure("ExternalAccountDataModified");
  }
  if (after.owner !== before.owner && !(owned && writable)) throw new Failure("ModifiedProgramId");
}

function checkInvoke(caller: Call, callee: Instruction, signers: Address[]): void {
  const listed = (address: Address): boolean => caller.keys.some((key) => key.address === address);
  for (const { address, signer, writable } of callee.keys) {
    if (!listed(address)) throw new Failure("MissingAccount", `Instruction references an unknown account ${address}`);
    const held = privilegesIn(caller, address);
    if (writable && !held.writable)
      throw new Failure("PrivilegeEscalation", `${address}'s writable privilege escalated`);
    if (signer && !held.signer && !signers.includes(address)) {
      throw new Failure("PrivilegeEscalation", `${address}'s signer privilege escalated`);
    }
  }
  if (!listed(callee.program)) throw new Failure("MissingAccount", `Unknown program ${callee.program}`);
  if (!caller.account(callee.program).executable) throw new Failure("UnsupportedProgramId");
}

/** An account must end empty or rent-exempt, unless it was already short and gained nothing. */
function rentAllows(before = EMPTY_ACCOUNT, after: Account): boolean {
  const short = ({ lamports, data }: Account): boolean => lamports > 0n && lamports < rentExemptMinimum(data.length);
  return (
    !short(after) || (short(before) && before.data.length === after.data.length && after.lamports <= before.lamports)
  );
}
