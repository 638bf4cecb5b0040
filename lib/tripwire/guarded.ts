import type { Change } from "@/lib/ntt/changes/change";
import type { Chain, Network, PeerChain } from "@/lib/ntt/chains";
import type { DesiredChain } from "@/lib/ntt/deployment";
import type { ChainState } from "@/lib/ntt/state";
import type { TripwireSettings } from "@/lib/ntt/tripwire/settings";
import type { Evidence } from "@/lib/ntt/tripwire/trip";
import type { Cursor } from "@/lib/platforms/deliveries";

/** A delivery, or a transaction that may hold one, with no verdict yet. */
export interface Waiting {
  transaction: string;
  from: PeerChain | null;
  /** In Unix milliseconds. */
  since: number;
  /** A sentence. Null before the first attempt. */
  reason: string | null;
}

/** How far one chain has been checked. A guard that is given it goes on from there. */
export interface Progress {
  /** The block at which guarding began. Nothing up to it pauses. */
  start: number;
  /** A block that the endpoints agreed on, and have all been swept past. */
  checkpoint: Cursor;
  waiting: Waiting[];
  /** Those that have been reported, and not yet cleared. */
  doubts: Doubt[];
  /** When an endpoint was last swept, in Unix milliseconds, and why none can be now. */
  sweptAt: number;
  error: string | null;
  /** How many endpoints announce their blocks over a WebSocket. */
  subscribed: number;
}

export interface GuardedChain {
  desired: DesiredChain;
  /** The last reading by quorum, and when it was taken, in Unix milliseconds. */
  state: ChainState;
  readAt: number;
  /** The changes that are expected there, a list for each transaction. */
  proposed: Change[][];
  progress: Progress | null;
}

/** All that the tripwire needs to know of a token. It is plain data, so that it can pass between processes. */
export interface Guarded {
  token: string;
  name: string;
  network: Network;
  settings: TripwireSettings;
  chains: GuardedChain[];
  /** The keys of the evidence that has tripped already. */
  tripped: string[];
  /** How many of its incidents have been closed, where there is a database. */
  closedIncidents?: number;
}

/** Evidence, as a guard hands it over. */
export interface Found {
  evidence: Evidence;
  /** False for old history, which is reported but never pauses. */
  isFresh: boolean;
  /** When the guard first saw it, in Unix milliseconds. */
  seenAt: number;
}

/** Something that the tripwire has been unable to check for too long. */
export interface Doubt {
  /** Names it within its token. */
  key: string;
  chain: Chain;
  since: number;
  title: string;
  reason: string;
  /** Set on one that nothing will clear. */
  isFinal?: true;
}

/** Evidence that is older than this when it is first seen is history: a pause would come too late to help. */
export const FRESH_MS = 3_600_000;
