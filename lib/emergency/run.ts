import type { Actor } from "@/lib/audit/entry";
import type { Progress } from "@/lib/platforms/pause/target";

/** A press is worked at for this long. Past it, a pause would surprise more than it helps. */
export const PRESS_MS = 3_600_000;

/** `found-paused`: read back as paused, with nothing to show that this process's press did it. */
export type Outcome = "paused" | "found-paused" | "stopped" | "expired";

/**
 * This process's work at pausing one token on one chain:
 *
 *     sending ──► paused, and followed ──► final
 *       │  ▲             │
 *       │  └── undone ◄──┘
 *       └──► stopped, or expired
 */
export interface Run {
  pressIds: string[];
  actor: Actor;
  pressedAt: number;
  /** Taken over from the database, and not pressed here. */
  adopted: boolean;
  sawRunning: boolean;
  progress: Progress;
  /** When the progress was last confirmed. */
  at: number;
  /** Null while the pause is being sent. */
  outcome: Outcome | null;
  /** The pause that is not final yet, and the presses that rest on it. */
  following: { transactionId: string | null; pressIds: string[] } | null;
  /** When a reorganisation last undid its pause. */
  undoneAt: number | null;
}

/** One chain of one press, as the database has it. */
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
}

export const isPaused = (outcome: Outcome | null): boolean => outcome === "paused" || outcome === "found-paused";
