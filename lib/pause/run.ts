import type { Actor } from "@/lib/audit/entry";
import type { Progress } from "@/lib/platforms/pause/target";

/** An emergency pause is retried for this long. Any later, it would surprise operators more than help them. */
export const PRESS_MS = 3_600_000;

/** `found-paused`: read back as paused, with nothing to show that this process's press did it. */
export type Outcome = "paused" | "found-paused" | "stopped" | "expired";

/**
 * This process's work at pausing one token on one chain:
 *
 *     sending ──► paused, and followed ──► final
 *       │  ▲             │
 *       │  └── undone ◄──┘
 *       └──► stopped, or expired ──► dismissed
 *
 * Once it has an outcome, `isOver` says whether it still describes its chain.
 */
export interface Run {
  pressIds: string[];
  actor: Actor;
  pressedAt: number;
  /** Whether it was taken over from the database, rather than started in this process. */
  adopted: boolean;
  sawRunning: boolean;
  /** When a transaction of it was last on its way, or given to a wallet to send. */
  sentAt: number | null;
  progress: Progress;
  /** When the progress was last confirmed. */
  at: number;
  /** Null while the pause is being sent. */
  outcome: Outcome | null;
  /** The pause that is not final yet, and the presses that depend on it. */
  following: { transactionId: string | null; pressIds: string[] } | null;
  /** When a reorganisation last undid its pause. */
  undoneAt: number | null;
  dismissed: boolean;
}

/** The stored request to pause one chain, made by one press of the pause button. */
export interface Order {
  pressId: string;
  token: string;
  chain: string;
  actor: Actor;
  pressedAt: number;
  outcome: Outcome | null;
  endedAt: number | null;
  transactionId: string | null;
  isFinal: boolean;
  undoneAt: number | null;
  dismissed: boolean;
}

export const isPaused = (outcome: Outcome | null): boolean => outcome === "paused" || outcome === "found-paused";
