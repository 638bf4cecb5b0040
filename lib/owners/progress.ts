import type { Address, Hex } from "@/lib/ntt/address";
import type { Action, Payload, Signature } from "./payload";

/** What a driver remembers between checks of the chain. */
export interface Tracking {
  /** Nothing before this block (or Squads transaction index) can be the leg. It moves up as history is searched. */
  from: number;
  /** The Squads transaction index, once the transaction is on chain. */
  index?: number;
  /** Transactions that a wallet claims to have sent. They are hints to check on chain, never proof. */
  sent?: string[];
  /** The execution that is credited to the leg: a Safe transaction hash, or the id of a key's transaction. */
  credited?: string;
  /** The last block in which the leg's batch was seen waiting in a timelock. */
  scheduledThrough?: number;
}

/** Names what a leg has been credited with on chain. No other leg of the same owner may be credited with it. */
export function creditOf({ credited, index }: Tracking): string | undefined {
  return credited ?? index?.toString();
}

/** What a leg must leave to others, so that one transaction is credited once. */
export interface Claims {
  /** What belongs to other legs, as `creditOf` names it. */
  taken: string[];
  /** Whether the same calls count as this leg when they come in other bytes than its own. */
  lookalikes: boolean;
}

/** Gives a leg's claims. It costs a query, so a driver asks only once it has found something to credit. */
export type AskClaims = () => Promise<Claims>;

export const uncontested: AskClaims = () => Promise.resolve({ taken: [], lookalikes: true });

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
 * - `superseded`: it can never execute: another transaction or leg took its nonce, or Squads made it stale.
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

/** Where calls that wait in a timelock stand. Times are Unix times. */
export interface Standing {
  readyAt: number;
  /** Whether they can be released now, by the chain's clock. */
  due: boolean;
  /** When the timelock's grace period ends, if it has one. */
  expiresAt?: number;
  /** The predecessor that has yet to be executed. */
  after?: Hex;
  /** Why they can never be released as they were reviewed. */
  fault?: string;
}

export interface LegProgress extends Progress {
  /** Set while the leg's batch sits in a timelock contract. */
  scheduled?: Standing;
  /** Set once the batch has left the timelock: the transaction that released or cancelled it, where it was found. */
  ending?: Progress["transaction"];
  /** Why it needs a new review. */
  stale?: string[];
  /** Why the latest check of the chain failed. The other fields are then from the check before. */
  error?: string;
}

/**
 * - `waiting`: approved, but behind a time lock, an earlier nonce or an earlier leg.
 * - `scheduled`: in a timelock contract, and not yet released.
 * - `external`: to be sent with the owner's own tools.
 * - `withdrawn`: the console no longer asks for it. It may still be executable: see `isLive`.
 */
export type LegStatus =
  Exclude<Phase, "approved"> | "waiting" | "ready" | "scheduled" | "external" | "stale" | "withdrawn";

/** As much of a proposal's leg as an owner needs to know. */
export interface LegState {
  payload: Payload;
  signatures: Signature[];
  progress: LegProgress;
  status: LegStatus;
}

/** The progress of a payload that nobody has voted on, and that nothing holds back. */
export function openProgress(phase: Phase, tracking: Tracking): Progress {
  const votes = { approvals: [], rejections: [], cancellations: [], threshold: 1 };
  return { phase, ...votes, actors: {}, lockedUntil: null, waitingForNonce: null, transaction: null, tracking };
}

/** Whether the payload could still be executed. */
export function isPending(phase: Phase): boolean {
  return phase === "unsent" || phase === "voting" || phase === "approved";
}
