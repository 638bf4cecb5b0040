import type { Phase, Progress, Tracking } from "./authority";

/** The progress of a payload that nobody has voted on, and that nothing holds back. */
export function openProgress(phase: Phase, tracking: Tracking): Progress {
  const votes = { approvals: [], rejections: [], cancellations: [], threshold: 1 };
  return { phase, ...votes, actors: {}, lockedUntil: null, waitingForNonce: null, transaction: null, tracking };
}

/** Whether the payload could still be executed. */
export function isPending(phase: Phase): boolean {
  return phase === "unsent" || phase === "voting" || phase === "approved";
}
