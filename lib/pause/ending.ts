import { isPaused, type Run } from "./run";
import type { PauseTarget } from "./snapshot";

/** Allows for a poll whose endpoint had not yet seen a pause that had landed. */
export const POLL_LAG_MS = 10_000;

/**
 * Whether a run has nothing more to say about its chain: its pause has been lifted, or it gave up and has been dismissed
 * or overtaken by another pause. It rests on stored times that only move forward, so it stays over.
 */
export function isOver(
  run: Pick<Run, "outcome" | "at" | "dismissed">,
  { state, readAt, runningAt, unpausedAt }: Pick<PauseTarget, "state" | "readAt" | "runningAt" | "unpausedAt">,
): boolean {
  if (run.outcome === null) return false;
  if (unpausedAt > run.at) return true;
  if (isPaused(run.outcome)) return runningAt > run.at + POLL_LAG_MS;
  return run.dismissed || (state?.paused === true && readAt > run.at);
}
