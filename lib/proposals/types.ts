import type { Progress } from "@/lib/authorities/authority";
import type { Payload, Signature } from "@/lib/authorities/payload";
import type { SimulationRecord } from "@/lib/deployment/simulate";
import type { Address } from "@/lib/ntt/address";
import type { Chain, Network } from "@/lib/ntt/chains";
import type { Change } from "@/lib/ntt/changes/change";

/**
 * A `change` leg makes the proposal's changes. The others serve one, their parent:
 * - `rejection` uses up a Safe nonce: the parent's own, or an empty one that the parent is waiting behind.
 * - `approval` is a Safe signing for the Safe that it owns.
 * - `release` and `unschedule` execute and cancel a batch that the parent put in a timelock.
 */
export type Purpose = "change" | "rejection" | "approval" | "release" | "unschedule";

/**
 * - `waiting`: approved, but behind a time lock, an earlier nonce or an earlier leg.
 * - `scheduled`: in a timelock contract, and not yet released.
 * - `external`: to be sent with the owner's own tools.
 * - `withdrawn`: the console no longer asks for it. It may still be executable: see `isLive`.
 */
export type LegStatus =
  | "unsent"
  | "voting"
  | "waiting"
  | "ready"
  | "scheduled"
  | "external"
  | "stale"
  | "withdrawn"
  | "executed"
  | "failed"
  | "superseded"
  | "rejected"
  | "cancelled";

export type ProposalStatus =
  | "signing"
  | "ready"
  | "waiting"
  | "unknown"
  | "stale"
  | "half-executed"
  | "executed"
  | "failed"
  | "rejected"
  | "cancelled"
  | "expired";

export interface LegProgress extends Progress {
  /** Set while the leg's batch sits in a timelock contract. `due` is by the chain's clock. */
  scheduled?: { readyAt: number; due: boolean };
  /** Why it needs a new review. */
  stale?: string[];
  /** Why the latest look at the chain failed. All else is then from the look before. */
  error?: string;
}

export interface Leg {
  id: number;
  proposalId: number;
  parentId: number | null;
  network: Network;
  chain: Chain;
  purpose: Purpose;
  /** The address that the contracts see as the caller. It differs from the payload's behind a proxy or a timelock. */
  sender: Address;
  payload: Payload;
  /** What was reviewed. Signers are shown what the payload decodes to, and the two must agree. */
  changes: Change[];
  /** Message fees and rent, in the chain's smallest native unit. */
  cost: bigint;
  signatures: Signature[];
  progress: LegProgress;
  simulation: SimulationRecord | null;
  status: LegStatus;
  watched: boolean;
  settledAt: Date | null;
  revision: number;
}

export interface Proposal {
  id: number;
  token: string;
  title: string;
  reason: string;
  author: string;
  configVersion: number;
  status: ProposalStatus;
  open: boolean;
  createdAt: Date;
  expiresAt: Date | null;
  withdrawn: "cancelled" | "expired" | null;
  /** In the order in which they must execute on each chain. */
  legs: Leg[];
}
