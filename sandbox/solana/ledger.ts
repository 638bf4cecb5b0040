import { base58 } from "@scure/base";
import type { Address } from "@/lib/ntt/address";
import {
  BUILT_IN_PROGRAMS,
  CLOCK_SYSVAR,
  dataAccount,
  EMPTY_ACCOUNT,
  NATIVE_LOADER,
  RENT,
  RENT_SYSVAR,
  rentExemptMinimum,
  SYSTEM_PROGRAM,
  SYSVAR_OWNER,
  type Account,
} from "./accounts";
import { Clock } from "./clock";
import { clockSysvar } from "./cluster-layouts";
import { emptyOutcome, type ChainTime, type Engine, type Outcome, type TransactionError } from "./engine";
import type { LoadedTransaction } from "./transaction";

export const SLOTS_PER_EPOCH = 432_000;

/** A transaction in a block, whether it succeeded or failed. */
export interface Landed extends Omit<Outcome, "written"> {
  signature: string;
  transaction: LoadedTransaction;
  time: ChainTime;
  preBalances: bigint[];
  postBalances: bigint[];
}

/** The accounts and history of one chain, over either engine. */
export class Ledger {
  readonly clock = new Clock();
  accounts = new Map<Address, Account>();
  /** Oldest first, by signature. */
  history = new Map<string, Landed>();
  /** Each is told of every transaction that lands. */
  readonly listeners = new Set<(landed: Landed) => void>();
  private readonly snapshots: Pick<Ledger & Clock, "accounts" | "history" | "offsetSeconds">[] = [];

  constructor(readonly engine: Engine) {
    for (const program of BUILT_IN_PROGRAMS) {
      this.set(program, { ...EMPTY_ACCOUNT, owner: NATIVE_LOADER, lamports: 1n, executable: true });
    }
    this.set(RENT_SYSVAR, rentSysvar());
    this.tick();
  }

  /** Brings the Clock sysvar up to date, and returns the time that it shows. */
  tick(): ChainTime {
    const time = this.clock.now();
    const epoch = Math.floor(time.slot / SLOTS_PER_EPOCH);
    const data = clockSysvar.encode({
      slot: BigInt(time.slot),
      epochStartTimestamp: BigInt(this.clock.timeOfSlot(epoch * SLOTS_PER_EPOCH)),
      epoch: BigInt(epoch),
      leaderScheduleEpoch: BigInt(epoch + 1),
      unixTimestamp: BigInt(time.unixTimestamp),
    });
    this.set(CLOCK_SYSVAR, dataAccount(SYSVAR_OWNER, data));
    return time;
  }

  /** An account with no lamports does not exist. */
  set(address: Address, account: Account | null): void {
    if (account && account.lamports > 0n) this.accounts.set(address, account);
    else this.accounts.delete(address);
  }

  balance(address: Address): bigint {
    return this.accounts.get(address)?.lamports ?? 0n;
  }

  credit(address: Address, lamports: bigint): void {
    this.set(address, { ...(this.accounts.get(address) ?? EMPTY_ACCOUNT), lamports: this.balance(address) + lamports });
  }

  /** Runs a transaction and keeps nothing. Signatures are the caller's to verify. */
  simulate(transaction: LoadedTransaction, { anyBlockhash = false } = {}): Outcome {
    const refusal = this.refusalOf(transaction, anyBlockhash);
    return refusal ? emptyOutcome(refusal) : this.run(transaction, this.tick());
  }

  /** Puts a transaction in a block, where even a failure pays its fee. Returns null if a leader would drop it. */
  land(transaction: LoadedTransaction): Landed | null {
    if (this.refusalOf(transaction, false)) return null;
    this.clock.nextBlock();
    const time = this.tick();
    const balances = (): bigint[] => transaction.keys.map((key) => this.balance(key.address));
    const preBalances = balances();
    const { written, ...outcome } = this.run(transaction, time);
    if (outcome.err) this.credit(transaction.payer, -transaction.fee);
    for (const [address, account] of written) this.set(address, account);
    const signature = signatureOf(transaction);
    const landed = { ...outcome, signature, transaction, time, preBalances, postBalances: balances() };
    this.history.set(signature, landed);
    this.clock.nextBlock();
    for (const listener of this.listeners) listener(landed);
    return landed;
  }

  snapshot(): number {
    const { offsetSeconds } = this.clock;
    return this.snapshots.push({ accounts: new Map(this.accounts), history: new Map(this.history), offsetSeconds }) - 1;
  }

  /** Goes back to a snapshot, by default the latest. It can be used again. Slots never go back. */
  revert(id = this.snapshots.length - 1): void {
    const snapshot = this.snapshots[id];
    if (!snapshot) throw new Error("There is no such snapshot: call snapshot() first.");
    this.accounts = new Map(snapshot.accounts);
    this.history = new Map(snapshot.history);
    this.clock.offsetSeconds = snapshot.offsetSeconds;
    this.clock.nextBlock();
  }

  private run(transaction: LoadedTransaction, time: ChainTime): Outcome {
    for (const { program } of transaction.instructions) {
      const account = this.accounts.get(program);
      if (!account?.executable) return emptyOutcome(account ? "InvalidProgramForExecution" : "ProgramAccountNotFound");
    }
    return this.engine.run({ transaction, accounts: this.accounts, time });
  }

  private refusalOf(transaction: LoadedTransaction, anyBlockhash: boolean): TransactionError | null {
    if (!anyBlockhash) {
      if (!this.clock.isValid(transaction.message.recentBlockhash)) return "BlockhashNotFound";
      if (this.history.has(signatureOf(transaction))) return "AlreadyProcessed";
    }
    const payer = this.accounts.get(transaction.payer);
    if (!payer) return "AccountNotFound";
    if (payer.owner !== SYSTEM_PROGRAM || payer.data.length > 0) return "InvalidAccountForFee";
    const left = payer.lamports - transaction.fee;
    if (left < 0n) return "InsufficientFundsForFee";
    const minimum = rentExemptMinimum(0);
    const dropsBelowRent = left > 0n && left < minimum && payer.lamports >= minimum;
    return dropsBelowRent ? { InsufficientFundsForRent: { account_index: 0 } } : null;
  }
}

export function signatureOf({ signatures: [first = new Uint8Array()] }: LoadedTransaction): string {
  return base58.encode(first);
}

function rentSysvar(): Account {
  const data = Buffer.alloc(17);
  data.writeBigUInt64LE(RENT.lamportsPerByteYear);
  data.writeDoubleLE(RENT.exemptionYears, 8);
  data.writeUInt8(RENT.burnPercent, 16);
  return dataAccount(SYSVAR_OWNER, data);
}
