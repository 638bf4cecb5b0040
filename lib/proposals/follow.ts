import { payloadCodecOf } from "@/lib/owners/codecs";
import { driverOf } from "@/lib/owners/drivers";
import { isPending } from "@/lib/owners/progress";
import { scheduledBy } from "@/lib/owners/scheduled";
import { isApplied, staleChanges } from "@/lib/ntt/changes/apply";
import { senderOf, type Change } from "@/lib/ntt/changes/change";
import { describeChange } from "@/lib/ntt/changes/describe";
import { sameFacts } from "@/lib/ntt/same-state";
import type { ChainState } from "@/lib/ntt/state";
import { askCompared } from "@/lib/platforms/compared";
import type { Connection } from "@/lib/rpc/connection";
import { isDead, isUndecided, legsAhead, stateBefore } from "./status";
import type { Leg, LegProgress } from "./types";

/** Scheduling a batch in a timelock is only half of executing it. */
async function throughTimelock(
  connection: Connection,
  state: ChainState,
  leg: Leg,
  progress: LegProgress,
): Promise<LegProgress> {
  const batch = leg.purpose === "change" && progress.phase === "executed" ? scheduledBy(leg.payload) : null;
  if (batch === null) return progress;
  const { to, data } = batch.status.call;
  const status = batch.status.from(await connection.rpc.request("eth_call", [{ to, data }, "latest"]));
  if (status === "done") return progress;
  if (status === "unset") return { ...progress, phase: "cancelled" };
  return { ...progress, scheduled: { ...status, due: status.readyAt <= state.time } };
}

/** Compares progress loosely: an endpoint without history may miss the transaction, and search ranges differ. */
function sameProgress(a: LegProgress, b: LegProgress): boolean {
  const factsOf = ({ transaction: _transaction, tracking, ...rest }: LegProgress): unknown => [rest, tracking.index];
  const bothFound = a.transaction !== null && b.transaction !== null;
  return sameFacts(factsOf(a), factsOf(b)) && (!bothFound || sameFacts(a.transaction, b.transaction));
}

/** Asks the chain what has become of a leg. */
export async function followLeg(
  connection: Connection,
  { state, leg, claimed }: { state: ChainState; leg: Leg; claimed: number[] },
): Promise<LegProgress> {
  const { payload, signatures } = leg;
  const tracked = { leg: { payload, signatures, tracking: leg.progress.tracking }, claimed };
  const ask = async (each: Connection): Promise<LegProgress> =>
    throughTimelock(each, state, leg, await driverOf(payload).observe(each, tracked));
  const { value, values } = await askCompared(connection, ask, sameProgress);
  const progress = values.find(({ transaction }) => transaction !== null) ?? value;
  if (!isPending(progress.phase)) return progress;

  const applied = isApplied(state, leg.changes);
  // A key or an external contract can send the same calls in a transaction that the console never sees.
  const byEffect = payloadCodecOf(payload).votes === null;
  if (byEffect && applied) return { ...progress, phase: "executed", actors: {} };
  // Only a reorganisation undoes an execution, and it would undo the effect too. A lagging node proves nothing.
  const settled = !isUndecided(leg) && (applied || (byEffect && leg.progress.transaction === null));
  return settled ? leg.progress : progress;
}

/** Whether the contracts would take a change from this caller. */
export function maySend(state: ChainState, change: Change, sender: string): boolean {
  return senderOf(state, change) === sender || (change.kind === "paused" && change.after && state.pauser === sender);
}

/** Why a leg needs a new review. Empty while everything that it was reviewed against still holds. */
export function staleReasons(live: ChainState, legs: Leg[], leg: Leg): string[] {
  const [first] = leg.changes;
  if (first === undefined || !isUndecided(leg)) return [];
  if (legsAhead(legs, leg).some((ahead) => isDead(ahead) || ahead.progress.stale !== undefined)) {
    return ["An earlier leg on this chain will not execute as it was reviewed."];
  }
  const state = stateBefore(live, legs, leg);
  if (!maySend(state, first, leg.sender)) return [`${leg.sender} no longer holds the role that these changes need.`];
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
