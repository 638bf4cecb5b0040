import { faultsOf, isBesideThePause } from "./readiness";
import { isGoverned, nameOf, type PauseTarget } from "./snapshot";

const SPENT = ["nonce-used", "pause-spent"];

export const isArmed = ({ safePauses, squadsPauses }: PauseTarget): boolean =>
  safePauses.length + squadsPauses.length > 0;

/** Whether the last drill found that the armed pause can never execute. */
export const isSpent = ({ drill }: PauseTarget): boolean =>
  drill?.obstacles.some(({ code }) => SPENT.includes(code)) ?? false;

function gapIn(target: PauseTarget): string | null {
  const { drill, state } = target;
  if (!isArmed(target)) return "No pause is armed.";
  if (state?.paused || drill?.paused) return "It is paused, which may have used up its armed pause.";
  if (drill === null) return "Its armed pause has not been drilled.";
  // A kit is sent with the keys of whoever holds it, so the console's own do not matter.
  return faultsOf(drill).find((obstacle) => !isBesideThePause(obstacle))?.message ?? null;
}

/** Where a kit made now may fail to pause, and why. */
export function kitGaps(targets: PauseTarget[]): string[] {
  return targets.filter(isGoverned).flatMap((target) => {
    const gap = gapIn(target);
    return gap === null ? [] : `${nameOf(target)}: ${gap}`;
  });
}
