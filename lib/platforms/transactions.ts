import type { Address } from "@/lib/ntt/address";
import type { Call, CallGroup, WalletRequest } from "@/lib/ntt/call";
import type { Connection } from "@/lib/rpc/connection";
import type { Key } from "@/lib/signers/signer";
import type { WaitOptions } from "./poll";

/** One transaction from a plain key. */
export interface KeyTransaction {
  address: Address;
  /** As `signedChainId` gives it. */
  chainId: number | null;
  calls: Call[];
}

/** The status of a transaction reported as sent. `other` means that it is not, and never will be, the expected one. */
export type Outcome = "executed" | "pending" | "other";

/** Checks a key's transaction against its calls. It runs in the browser too, and may throw on unreadable input. */
export interface TransactionCheck {
  /** Why these calls cannot be one transaction from this key. */
  hazards(transaction: KeyTransaction): string[];
  /** Why a request is not exactly this transaction, or null. Once it is `signed`, the wallet may have added assertions. */
  mismatch(transaction: KeyTransaction, options: { request: WalletRequest; signed?: boolean }): string | null;
}

/**
 * How transactions are made and sent on one platform. A wallet either sends a transaction itself, or only signs it:
 * so call `broadcast` and then `waitFor`, and one of them does the work.
 */
export interface Transactions {
  /**
   * Cuts groups, in order, into runs that the chain can each execute at once, whoever sends them.
   * Left out where a transaction's size binds first: that depends on the owner, so its driver packs them.
   */
  fit?(connection: Connection, groups: CallGroup[]): Promise<CallGroup[][]>;
  /** Fits groups into as few of a key's transactions as it can, in order. None can land in `block` or before it. */
  split(
    connection: Connection,
    options: { address: Address; groups: CallGroup[] },
  ): Promise<{ batches: CallGroup[][]; block: number }>;
  /** Simulates the transaction, and returns the wallet request. Throws a `UserError` if the chain would refuse it. */
  request(connection: Connection, transaction: KeyTransaction): Promise<WalletRequest>;
  /** The id of the transaction that a wallet's answer names or holds. Throws a `UserError` if it is neither. */
  idOf(result: string): string;
  /** Sends what a wallet only signed, and waits a while for it. One that is refused or fails is a `UserError`. */
  broadcast(connection: Connection, result: string, wait?: WaitOptions): Promise<unknown>;
  /** Waits a while for what a wallet sent itself, and says if it was mined and reverted. */
  waitFor(connection: Connection, id: string, wait?: WaitOptions): Promise<"reverted" | void>;
  /** An address's balance, and a generous guess at its fees for transactions that make this many calls each. */
  funds(
    connection: Connection,
    options: { address: Address; calls: number[] },
  ): Promise<{ balance: bigint; fees: bigint }>;
  /**
   * Sends a request from a key that pays only gas, and gives its id. `confirm` runs last, and throws to stop it.
   * Absent where executing takes a role.
   */
  sendForGas?(
    connection: Connection,
    options: { key: Key; request: WalletRequest; confirm(): Promise<void> },
  ): Promise<string>;
  /** Whether the transaction with this id is that one, and landed after the block `after`. */
  outcome(
    connection: Connection,
    options: { transaction: KeyTransaction; after: number; id: string },
  ): Promise<Outcome>;
}
