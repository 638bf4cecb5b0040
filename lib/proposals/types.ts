import type { HelperPurpose } from "@/lib/owners/helpers";
import type { LegProgress, LegState, LegStatus } from "@/lib/owners/progress";
import type { SimulationRecord } from "@/lib/deployment/simulate";
import type { Address } from "@/lib/ntt/address";
import type { NetworkChain } from "@/lib/ntt/chains";
import type { Change } from "@/lib/ntt/changes/change";

export type { LegProgress, LegStatus };

/** A `change` leg makes the proposal's changes. Each of the others is a `Helper` of one, its parent. */
export type Purpose = "change" | HelperPurpose;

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

export interface Leg extends LegState, NetworkChain {
  id: number;
  proposalId: number;
  parentId: number | null;
  purpose: Purpose;
  /** The address that the contracts see as the caller. It differs from the payload's behind a proxy or a timelock. */
  sender: Address;
  /** What was reviewed. Signers are shown what the payload decodes to, and the two must agree. */
  changes: Change[];
  /** Message fees and rent, in the chain's smallest native unit. */
  cost: bigint;
  simulation: SimulationRecord | null;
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
