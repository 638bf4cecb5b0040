import { withActors } from "@/lib/owners";
import type { SafePause, SafePauseTerms } from "@/lib/owners/safe/pause";
import type { Address } from "@/lib/ntt/address";
import type { Chain, Network } from "@/lib/ntt/chains";
import type { ChainState } from "@/lib/ntt/state";

export type { SafePause, SafePauseTerms };

/** The location of an approved `set_paused(true)` transaction in a Squads multisig. */
export interface SquadsPause {
  multisig: Address;
  index: number;
}

/** One manager, with all that it takes to pause it. */
export interface Target {
  /** The token's name. */
  name: string;
  network: Network;
  chain: Chain;
  manager: Address;
  /** The owner as last read, and whoever signs for it. A sender key must be none of them. */
  owner: Address | null;
  ownerSigners: Address[];
  safePauses: SafePause[];
  squadsPauses: SquadsPause[];
}

/** What stands in the way of a pause, and what to do about it. */
export interface Obstacle {
  code: string;
  message: string;
  fix: string;
}

/**
 * - `sending`: the chain has been asked, and has not answered yet.
 * - `sent`: a transaction is on its way.
 * - `paused`: read back from the chain. `already` means that no read ever found it running. `unconfirmed` means
 *   that some endpoints have not answered, and that the others show no transaction of this press.
 * - `needs-wallet`: the armed pause is valid, but no sender key can send it.
 * - `blocked`: no armed pause can be sent.
 *
 * `warning` names the endpoints that disagree, or whose word it is.
 */
export type Progress =
  | { phase: "sending"; warning?: string }
  | { phase: "sent"; transactionId: string | null; attempt: number; warning?: string }
  | { phase: "paused"; transactionId: string | null; already?: boolean; unconfirmed?: boolean; warning?: string }
  | { phase: "needs-wallet" | "blocked" | "unreachable"; obstacle: Obstacle };

/** What a drill found of one manager. */
export interface Drill {
  paused: boolean;
  /** Whether a pause was fully approved, even if it is no longer valid. */
  armed: boolean;
  obstacles: Obstacle[];
  /** The other managers that must be paused on the way to this one. */
  alsoPauses: Address[];
  /** What the drill could not check, and which endpoints it overruled. None of it makes the pause unready. */
  notes?: string[];
}

/** Every address that signs for the owner, through proxies, timelocks and nested Safes. */
export function ownerSignersOf({ owner, controllers }: ChainState): Address[] {
  return withActors(controllers, [owner]);
}
