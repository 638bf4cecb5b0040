import type { Address } from "@/lib/ntt/address";
import type { Account } from "@/sandbox/solana/accounts";
import type { ChainTime, InstructionError } from "@/sandbox/solana/engine";
import type { Codec } from "@/sandbox/solana/layout-items";
import type { AccountKey, Instruction } from "@/sandbox/solana/transaction";

/** One instruction, and what the runtime lets its program do. */
export interface Call extends Instruction {
  time: ChainTime;
  /** The transaction's own instructions, and the place of the one that is running. */
  instructions: Instruction[];
  position: number;
  account(address: Address): Account;
  /** Fails unless the account is writable, and the program owns whatever it spends or rewrites. */
  update(address: Address, changes: Partial<Account>): void;
  /** Calls another program. `signers` are addresses derived from this one, for which it signs. */
  invoke(instruction: Instruction, signers?: Address[]): void;
  log(line: string): void;
  setReturnData(data: Uint8Array): void;
}

export type Program = (call: Call) => void;

/** Ends the transaction. `line` is logged first. */
export class Failure extends Error {
  constructor(
    readonly error: InstructionError,
    readonly line?: string,
  ) {
    super(line);
  }
}

export const UNMODELLED_LOG = "Program log: The sandbox's stand-in does not model";

export function unmodelled(what: string): Failure {
  const fix = "Set NTT_CONSOLE_SOLANA_PROGRAMS to run the compiled programs.";
  return new Failure("UnsupportedProgramId", `${UNMODELLED_LOG} ${what}. ${fix}`);
}

export function keyAt(call: Call, index: number): AccountKey {
  const key = call.keys[index];
  if (!key) throw new Failure("NotEnoughAccountKeys");
  return key;
}

export function decodeOr<T>(type: Codec<T>, data: Uint8Array, failure: Failure): T {
  try {
    return type.decode(data);
  } catch {
    throw failure;
  }
}

export function keyOf(address: Address, { signer = false, writable = false } = {}): AccountKey {
  return { address, signer, writable };
}

/** Overwrites part of an account's data. The bytes after it stay, even those of a longer earlier value. */
export function writeBytes(call: Call, address: Address, bytes: Uint8Array, offset = 0): void {
  const data = Uint8Array.from(call.account(address).data);
  data.set(bytes, offset);
  call.update(address, { data });
}

export function moveLamports(
  call: Call,
  { from, to, lamports }: { from: Address; to: Address; lamports: bigint },
): void {
  call.update(from, { lamports: call.account(from).lamports - lamports });
  call.update(to, { lamports: call.account(to).lamports + lamports });
}
