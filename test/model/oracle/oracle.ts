import type { Chain } from "@/lib/ntt/chains";
import type { Leg } from "@/lib/proposals/types";

/** The settings that the runs change. Limits are in whole tokens. */
export interface Settings {
  paused: boolean;
  outbound: number;
  inbound: number;
}

export type Setting = keyof Settings;

/** A transaction that succeeded. */
export interface Transaction {
  id: string;
  block: number;
  sender: string;
  /** What its calls to the manager set, whether or not that was a change. */
  sets: Partial<Settings>;
  /** The Safe transaction's hash, or the Squads proposal's address, that it executed. */
  executes: string | null;
  /** On Squads: "leg.approved ADDRESS by MEMBER", and the like. */
  votes: string[];
}

/** Where a leg's bytes stand on chain. */
export interface Standing {
  /** What `Transaction.executes` would be. Null until a Squads transaction is on chain. */
  key: string | null;
  phase: "unsent" | "voting" | "queued" | "executable" | "executed" | "superseded" | "rejected" | "cancelled";
  /** The transaction that used its Safe nonce. */
  endedBy?: string;
}

/** One chain, read and driven past the console and its RPC proxy, with none of the product's code. */
export interface Oracle {
  chain: Chain;
  /** Since the run began, oldest first. */
  history: Transaction[];
  /** Brings `history` up to date, and reads the settings. */
  read(): Promise<Settings>;
  standingOf(leg: Leg): Promise<Standing>;
  /** Whether a fully signed pause could execute now. */
  isArmed(): Promise<boolean>;
  /** Whether any one member could undo a pause with an unpause that is approved on chain. */
  hasStandingUnpause(): Promise<boolean>;
  /** Has the owner make a transaction of its own. */
  change(sets: Partial<Settings>): Promise<unknown>;
  /** Executes a leg with the approvals that it has, as Safe{Wallet} or the Squads app would. */
  execute(leg: Leg): Promise<unknown>;
  /** Executes the armed pause, as a pause kit would. */
  sendArmedPause(): Promise<unknown>;
}
