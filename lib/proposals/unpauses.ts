import type { Tx } from "@/lib/db";
import type { Chain } from "@/lib/ntt/chains";
import type { Change } from "@/lib/ntt/changes/change";
import { isUnpause, whyHeld } from "@/lib/ntt/plan";
import type { Problem } from "@/lib/ntt/problem";
import { stateOf, type Readings } from "@/lib/ntt/state";
import { heldPauses, pausedAnewSince } from "@/lib/tokens/held-pauses";
import { isUndecided } from "./status";
import type { Leg, Proposal } from "./types";

/** A problem for each of these changes that would lift a held pause. */
export async function heldAgainst(
  db: Tx,
  { token, readings, changes }: { token: string; readings: Readings; changes: Change[] },
): Promise<Problem[]> {
  const unpauses = changes.filter(isUnpause);
  const held = unpauses.length > 0 ? await heldPauses(db, token, readings) : [];
  return unpauses
    .filter(({ chain }) => held.includes(chain))
    .map(({ chain }) => ({ message: `This would unpause ${chain}. ${whyHeld(chain)}` }));
}

export const mayStillUnpause = (leg: Leg): boolean => isUndecided(leg) && leg.changes.some(isUnpause);

/** The chains on which a proposal would lift a pause that is newer than its review. */
export async function pausedSinceReview(db: Tx, proposal: Proposal, readings: Readings): Promise<Chain[]> {
  const found: Chain[] = [];
  for (const { chain } of proposal.legs.filter(mayStillUnpause)) {
    const place = { tokenSlug: proposal.token, chain };
    if (stateOf(readings, chain)?.paused && (await pausedAnewSince(db, place, proposal.createdAt))) found.push(chain);
  }
  return found;
}

/** Why a leg needs a new review, given the result of `pausedSinceReview`. */
export function staleUnpause(leg: Leg, pausedAnew: Chain[]): string[] {
  if (!mayStillUnpause(leg) || !pausedAnew.includes(leg.chain)) return [];
  return [`${leg.chain} was paused again after the review, and this would undo that pause.`];
}
