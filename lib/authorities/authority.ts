import type { Address } from "@/lib/ntt/address";
import type { Call, CallGroup } from "@/lib/ntt/call";
import type { Controller } from "@/lib/ntt/controller";
import type { Connection } from "@/lib/rpc/connection";
import type { Action, Payload, Signature, WalletRequest } from "./payload";

/** What an authority remembers between looks at the chain. */
export interface Tracking {
  /** Nothing before this block (or Squads transaction index) can be the leg. It moves up as history is searched. */
  from: number;
  /** The Squads transaction index, once the transaction is on chain. */
  index?: number;
  /** Transactions that a wallet says it sent. They are only places to look, never proof. */
  sent?: string[];
}

/** A payload with what has been collected for it. */
export interface Tracked<P extends Payload = Payload> {
  payload: P;
  tracking: Tracking;
  signatures: Signature[];
}

/**
 * - `unsent`: a Squads transaction that is not on chain yet.
 * - `approved`: it has all the approval it needs, though a time lock or an earlier nonce may hold it.
 * - `failed`: it was mined, used its nonce and had no effect.
 * - `superseded`: it can never execute: another transaction took its nonce, or Squads made it stale.
 */
export type Phase = "unsent" | "voting" | "approved" | "executed" | "failed" | "superseded" | "rejected" | "cancelled";

/** Where one payload stands, according to the chain. */
export interface Progress {
  phase: Phase;
  /** Only those that count now: a signature from a former owner is left out. */
  approvals: Address[];
  rejections: Address[];
  cancellations: Address[];
  threshold: number;
  /** Who may take each action that is open now. A missing action is not open. */
  actors: Partial<Record<Action, Address[] | "anyone">>;
  /** The Unix time at which a time lock ends, while it holds. */
  lockedUntil: number | null;
  /** The Safe's current nonce, while it is below the payload's. */
  waitingForNonce: number | null;
  /** The transaction that executed the payload, or that took its place, where it was found. */
  transaction: { id: string; sender: Address | null } | null;
  tracking: Tracking;
}

/** One transaction's worth of call groups. */
export interface Packed<P extends Payload = Payload> {
  payload: P;
  groups: CallGroup[];
  tracking: Tracking;
}

export interface PrepareOptions<P extends Payload> {
  leg: Tracked<P>;
  action: Action;
  actor: Address;
  /** A few bytes to carry along where the transaction has room: the Squads memo, or after `execTransaction`'s arguments. */
  memo?: string;
}

/** Turns calls into something signed and executed. It knows nothing of NTT. */
export interface Authority<P extends Payload = Payload, C extends Controller = Controller> {
  /** Fits groups into as few transactions as it can, in order. A Safe payload gets the Safe's current nonce. */
  pack(connection: Connection, options: { controller: C; groups: CallGroup[] }): Promise<Packed<P>[]>;
  /** Asks the chain, and throws if it cannot tell. `claimed` lists Squads indexes that belong to other legs. */
  observe(connection: Connection, options: { leg: Tracked<P>; claimed?: number[] }): Promise<Progress>;
  /** Builds what the actor's wallet must sign or send. Throws a `UserError` if the chain would refuse it. */
  prepare(connection: Connection, options: PrepareOptions<P>): Promise<WalletRequest>;
}

/** What a payload would do, read from its bytes alone. */
export interface Opened {
  calls: Call[];
  /** Why it must not be signed as verified, whatever its calls: a foreign delegatecall, gas refund fields. */
  hazards: string[];
}

export interface RequestCheck<P extends Payload> {
  payload: P;
  action: Action;
  request: WalletRequest;
  /** The Squads transaction index that the page shows. */
  index?: number;
  /** The request holds what the wallet gave back, to which it may have added assertions. */
  signed?: boolean;
}

/** The pure half of an authority. It runs in the browser too, and never throws. */
export interface Envelope<P extends Payload = Payload> {
  open(payload: P): Opened;
  /** Why a wallet request is not exactly this action on this payload. Empty if it is. */
  check(options: RequestCheck<P>): string[];
}
