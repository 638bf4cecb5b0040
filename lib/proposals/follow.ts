import { payloadCodecOf } from "@/lib/owners/codecs";
import { driverOf } from "@/lib/owners/drivers";
import { followScheduled } from "@/lib/owners/follow-scheduled";
import { creditOf, isPending, type AskClaims } from "@/lib/owners/progress";
import { scheduledBy, timelockFaults } from "@/lib/owners/scheduled";
import { isApplied, staleChanges } from "@/lib/ntt/changes/apply";
import type { Change } from "@/lib/ntt/changes/change";
import { describeChange } from "@/lib/ntt/changes/describe";
import { rosterMoved } from "@/lib/ntt/changes/signers";
import { maySend } from "@/lib/ntt/changes/senders";
import { sameFacts } from "@/lib/ntt/same-state";
import type { ChainState } from "@/lib/ntt/state";
import { askCompared } from "@/lib/platforms/compared";
import type { Connection } from "@/lib/rpc/connection";
import { changingLeg, isActive, isDead, isUndecided, legsAhead, stateBefore } from "./status";
import type { Leg, LegProgress } from "./types";

/** Compares progress loosely: an endpoint without history may miss a transaction, and search ranges differ. */
function sameProgress(a: LegProgress, b: LegProgress): boolean {
  const factsOf = ({ transaction: _transaction, ending: _ending, tracking, ...rest }: LegProgress): unknown => [
    rest,
    creditOf(tracking),
  ];
  const agree = (key: "transaction" | "ending"): boolean => !a[key] || !b[key] || sameFacts(a[key], b[key]);
  return sameFacts(factsOf(a), factsOf(b)) && agree("transaction") && agree("ending");
}

/** Takes each transaction from whichever look found it, since a node without history does not disprove one. */
function withTransactions(progress: LegProgress, looks: LegProgress[]): LegProgress {
  const same = [progress, ...looks.filter(({ phase }) => phase === progress.phase)];
  const transaction = same.find((look) => look.transaction)?.transaction ?? null;
  if (progress.ending === undefined) return { ...progress, transaction };
  return { ...progress, transaction, ending: same.find((look) => look.ending)?.ending ?? null };
}

/** Asks the chain what has become of a leg. */
export async function followLeg(
  connection: Connection,
  { state, leg, claims }: { state: ChainState; leg: Leg; claims: AskClaims },
): Promise<LegProgress> {
  const { payload, signatures, progress: previous } = leg;
  const tracked = { leg: { payload, signatures, tracking: previous.tracking }, claims };
  const applied = isApplied(state, leg.changes);
  async function ask(each: Connection): Promise<LegProgress> {
    const progress = await driverOf(payload).observe(each, tracked);
    const batch = leg.purpose === "change" && progress.phase === "executed" ? scheduledBy(payload) : null;
    return batch === null ? progress : followScheduled(each, { batch, state, applied, previous, progress });
  }
  const { value, values } = await askCompared(connection, ask, sameProgress);
  if (!isPending(value.phase)) return withTransactions(value, [...values, previous]);

  // A key or an external contract can send the same calls in a transaction that the console never sees.
  // An approval that is still unused could execute again, so its leg is not over.
  const byEffect = payloadCodecOf(payload).votes === null && signatures.length === 0;
  if (byEffect && applied && (previous.phase === "executed" || (await claims()).lookalikes))
    return { ...value, phase: "executed", actors: {} };
  // Only a reorganisation undoes an execution, and it would undo the effect too. A lagging node proves nothing.
  const settled = !isUndecided(leg) && (applied || (byEffect && previous.transaction === null));
  return settled ? previous : value;
}

/** Why a leg needs a new review. Empty while everything that it was reviewed against still holds. */
export function staleReasons(live: ChainState, legs: Leg[], leg: Leg): string[] {
  const [first] = leg.changes;
  if (first === undefined || !isUndecided(leg)) return [];
  if (legsAhead(legs, leg).some((ahead) => isDead(ahead) || ahead.progress.stale !== undefined)) {
    return ["An earlier leg on this chain will not execute as it was reviewed."];
  }
  const faults = timelockFaults(live, leg);
  if (faults.length > 0) return faults;
  const state = stateBefore(live, legs, leg);
  if (!maySend(state, first, leg.sender)) return [`${leg.sender} no longer holds the role that these changes need.`];
  const moved = rosterMoved(state, leg.changes);
  if (moved !== null) return [moved];
  return staleChanges(state, leg.changes).map(({ change, now }) => {
    const { symbol } = state.token;
    const was = describeChange(change, { symbol });
    // The cast is safe: `now` has the type of this change's `before`.
    const current = describeChange({ ...change, before: now } as Change, { symbol }).before;
    return `${was.subject} was ${was.before ?? "not set"} at the review, and is now ${current ?? "not set"}.`.replace(
      /^./,
      (c) => c.toUpperCase(),
    );
  });
}

/** Whether a reading is ahead of a leg's status. It is stored a moment before the leg is found executed or stale. */
export function hasMovedOn(live: ChainState | null, legs: Leg[], leg: Leg): boolean {
  const changing = changingLeg(legs, leg);
  return live !== null && isActive(leg) && isActive(changing) && staleReasons(live, legs, changing).length > 0;
}
