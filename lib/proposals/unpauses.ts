import type { Tx } from "@/lib/db";
import type { Change } from "@/lib/ntt/changes/change";
import { isUnpause, whyHeld } from "@/lib/ntt/plan";
import type { Problem } from "@/lib/ntt/problem";
import { stateOf, type Readings } from "@/lib/ntt/state";
import { heldPauses, pausedAnewSince } from "@/lib/tokens/held-pauses";
import { unacknowledged } from "./acknowledgement";
import { isUndecided } from "./status";
import type { Leg, Proposal } from "./types";

/** A problem for each of these changes that would lift a held pause, or let an unbacked transfer out. */
export async function heldAgainst(
  db: Tx,
  { token, readings, changes }: { token: string; readings: Readings; changes: Change[] },
): Promise<Problem[]> {
  const unpauses = changes.filter(isUnpause);
  if (unpauses.length === 0) return [];
  const held = await heldPauses(db, token, readings);
  const lifted = unpauses
    .filter(({ chain }) => held.includes(chain))
    .map(({ chain }) => `This would unpause ${chain}. ${whyHeld(chain)}`);
  return [...lifted, ...(await unacknowledged(db, { token, reason: "" }))].map((message) => ({ message }));
}

const mayStillUnpause = (leg: Leg): boolean => isUndecided(leg) && leg.changes.some(isUnpause);

/** Why each leg that unpauses needs a new review: a pause, or an unbacked transfer, that its proposer did not know of. */
export async function staleUnpauses(db: Tx, proposal: Proposal, readings: Readings): Promise<Record<number, string[]>> {
  const reasons: Record<number, string[]> = {};
  const legs = proposal.legs.filter(mayStillUnpause);
  const unbacked = legs.length > 0 ? await unacknowledged(db, proposal) : [];
  for (const { id, chain } of legs) {
    const place = { tokenSlug: proposal.token, chain };
    const isAnew = stateOf(readings, chain)?.paused && (await pausedAnewSince(db, place, proposal.createdAt));
    const anew = isAnew ? [`${chain} was paused again after the review, and this would undo that pause.`] : [];
    reasons[id] = [...anew, ...unbacked];
  }
  return reasons;
}
