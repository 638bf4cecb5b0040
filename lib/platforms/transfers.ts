import type { Address, Hex } from "@/lib/ntt/address";
import type { WalletRequest } from "@/lib/ntt/call";
import type { ChainState } from "@/lib/ntt/state";
import type { Plan } from "@/lib/ntt/transfers/plan";
import type { ChainContext } from "@/lib/ntt/transfers/chain-context";
import type { Publication, Stage, Transfer } from "@/lib/ntt/transfers/transfer";
import type { Connection } from "@/lib/rpc/connection";

/** One step of a scan. It is stored whole or not at all, so a scan can be cut off anywhere. */
export interface Progress<Cursor> {
  cursor: Cursor;
  observations?: Transfer[];
  /** The time to use for observations that carry none. */
  seenAt?: Date;
  /** First forgets what the chain showed after this block. */
  rewindTo?: number;
}

export interface ScanContext<Cursor> {
  connection: Connection;
  state: ChainState;
  cursor: Cursor | null;
  /** Runs backfill work, unless backfilling has to wait. */
  backfill(work: () => Promise<void>): Promise<void>;
  /** Stored transfers that leave or reach this chain, newest first, and a bounded number. */
  leaving(stages: Stage[]): Promise<Transfer[]>;
  reaching(stages: Stage[]): Promise<Transfer[]>;
  since(block: number): Promise<Transfer[]>;
  save(progress: Progress<Cursor>): Promise<void>;
}

export interface ScanResult {
  /** The chain's own Unix time at its head. Null if the scan has not got there yet. */
  time: number | null;
  /** The history that has not been read, as a sentence. */
  gap: string | null;
  /** Whether there is more that is new than one scan reads. */
  isBehind: boolean;
  past: "read" | "unread" | "refused";
}

/** What the chain shows of a transaction. `prepared`: it was one of the steps that lead up to the action. */
export type Outcome = { is: "pending" | "failed" | "unrelated" | "prepared" } | { is: "done"; sender: Address };

/** Why a wallet request is not a step of a plan. It runs in the browser, and may throw for what it cannot read. */
export type TransferCheck = (plan: Plan, request: WalletRequest) => string[];

/** How transfers are found, released and redeemed on one platform. `Cursor` is where its scan has got to. */
export interface Transfers<Cursor = unknown> {
  /** Reads transfers for a bounded while. */
  scan(context: ScanContext<Cursor>): Promise<ScanResult>;
  /** What the transceivers charge now to send a queued transfer. */
  sendingFee(connection: Connection, chainContext: ChainContext, messageId: Hex): Promise<bigint>;
  /** The Wormhole messages of a transfer whose sending the scan missed, as far as the chain's state still has them. */
  publications(connection: Connection, chainContext: ChainContext, messageId: Hex): Promise<Publication[]>;
  /** Whether a transceiver is known to have taken a VAA. */
  isVaaConsumed(connection: Connection, redeem: { transceiver: Address; vaa: Hex }): Promise<boolean>;
  /** Simulates a plan's next transaction. `remaining` is how many more the plan takes after it. */
  prepare(connection: Connection, plan: Plan, from: Address): Promise<{ request: WalletRequest; remaining: number }>;
  /** Why a wallet's answer must not be broadcast for this plan, or null. */
  refuseResult(result: string, options: { plan: Plan; address: Address }): string | null;
  outcome(connection: Connection, plan: Plan, transactionId: string): Promise<Outcome>;
}
