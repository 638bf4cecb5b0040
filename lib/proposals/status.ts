import { payloadCodecOf } from "@/lib/owners/codecs";
import { helpers } from "@/lib/owners/helpers";
import { isPending, type LegState } from "@/lib/owners/progress";
import { scheduledBy } from "@/lib/owners/scheduled";
import type { Address } from "@/lib/ntt/address";
import type { Chain } from "@/lib/ntt/chains";
import { applyChanges } from "@/lib/ntt/changes/apply";
import type { ChainState } from "@/lib/ntt/state";
import type { Leg, LegStatus, Proposal, ProposalStatus } from "./types";

const ACTIVE: readonly LegStatus[] = ["unsent", "voting", "waiting", "ready", "scheduled", "external"];
const DEAD: readonly LegStatus[] = ["failed", "superseded", "rejected", "cancelled"];

/** Whether the console is working to get the leg executed. */
export function isActive({ status }: Pick<Leg, "status">): boolean {
  return ACTIVE.includes(status);
}

/** Whether the chain shows that the leg can never execute. */
export function isDead({ status }: Pick<Leg, "status">): boolean {
  return DEAD.includes(status);
}

/** Whether the chain has yet to decide what becomes of the leg. */
export function isUndecided({ progress }: Pick<Leg, "progress">): boolean {
  return isPending(progress.phase) || progress.scheduled !== undefined;
}

/** Why the leg could execute without the console, and how to stop it. Null unless it is signed, sent or on chain. */
export function whyLive(leg: LegState): string | null {
  if (leg.progress.scheduled) return "It is scheduled in the timelock. Cancel it there to make sure.";
  return isUndecided(leg) ? payloadCodecOf(leg.payload).stillLive(leg) : null;
}

export function isLive(leg: LegState): boolean {
  return whyLive(leg) !== null;
}

/** The leg whose changes an action on this one would bring about. */
export function changingLeg(legs: Leg[], leg: Leg): Leg {
  const parent = leg.purpose !== "change" && helpers[leg.purpose].enables && legs.find(({ id }) => id === leg.parentId);
  return parent && parent.id < leg.id ? changingLeg(legs, parent) : leg;
}

/** The legs on the same chain that must execute before this one, and have not. */
export function legsAhead(legs: Leg[], leg: Leg): Leg[] {
  if (leg.purpose !== "change") return [];
  return legs.filter(
    (other) =>
      other.purpose === "change" && other.chain === leg.chain && other.id < leg.id && other.status !== "executed",
  );
}

/** The state that a leg will meet, once those ahead of it have executed. */
export function stateBefore(state: ChainState, legs: Leg[], leg: Leg): ChainState {
  const ahead = legsAhead(legs, leg).flatMap(({ changes }) => changes);
  return ahead.length === 0 ? state : applyChanges(state, ahead);
}

/** Whether a leg has been withdrawn. A leg that revokes another stays active after its proposal is closed. */
function isWithdrawn(proposal: Pick<Proposal, "withdrawn" | "legs">, leg: Leg): boolean {
  if (leg.purpose === "change") return proposal.withdrawn !== null;
  return !helpers[leg.purpose].isWanted(proposal.legs.find(({ id }) => id === leg.parentId));
}

/** `proposal.legs` must already hold the new status of each earlier leg. */
function legStatus(proposal: Pick<Proposal, "withdrawn" | "legs">, leg: Leg): LegStatus {
  const { phase, scheduled, stale, lockedUntil, waitingForNonce } = leg.progress;
  if (!isUndecided(leg)) return phase as LegStatus;
  if (isWithdrawn(proposal, leg)) return "withdrawn";
  if (stale !== undefined) return "stale";
  if (scheduled !== undefined) return "scheduled";
  if (phase === "unsent" || phase === "voting") return phase;
  // Legs wait in a timelock side by side, and are released in order.
  const holdsUp = (ahead: Leg): boolean => ahead.status !== "scheduled" || scheduledBy(leg.payload) === null;
  if (lockedUntil !== null || waitingForNonce !== null || legsAhead(proposal.legs, leg).some(holdsUp)) return "waiting";
  return payloadCodecOf(leg.payload).whenFree;
}

function proposalStatus({ withdrawn, legs: all }: Pick<Proposal, "withdrawn" | "legs">): ProposalStatus {
  const legs = all.filter(({ purpose }) => purpose === "change");
  const has = (...statuses: LegStatus[]): boolean => legs.some(({ status }) => statuses.includes(status));
  if (legs.every(({ status }) => status === "executed")) return "executed";
  if (has("executed")) return "half-executed";
  if (withdrawn !== null) return withdrawn;
  if (has("rejected", "cancelled")) return "rejected";
  if (has("failed", "superseded")) return "failed";
  if (has("stale")) return "stale";
  if (legs.some(({ progress }) => progress.error !== undefined)) return "unknown";
  if (has("unsent", "voting")) return "signing";
  return has("ready") ? "ready" : "waiting";
}

/** Works out every status of a proposal from its legs' progress. */
export function deriveStatuses(proposal: Proposal): Proposal {
  const legs = [...proposal.legs];
  const next = { ...proposal, legs };
  legs.forEach((leg, i) => (legs[i] = { ...leg, status: legStatus(next, leg) }));
  const status = proposalStatus(next);
  const unfinished = legs.some(
    (leg) => isActive(leg) || leg.status === "stale" || (leg.purpose === "change" && isLive(leg)),
  );
  // A half-executed or failed proposal needs attention, so it stays open until someone closes it.
  const needsClosing = proposal.withdrawn === null && (status === "half-executed" || status === "failed");
  return { ...next, status, open: unfinished || needsClosing };
}

/** Those whose signature a leg is waiting for. A plain wallet signs by sending. */
export function awaitedSigners({ status, progress, payload }: Leg): Address[] {
  const { sign, create, approve, execute } = progress.actors;
  const signing = status === "unsent" || status === "voting" ? [sign, create, approve] : [];
  const sending = status === "ready" && payloadCodecOf(payload).votes === null ? [execute] : [];
  return [...new Set([...signing, ...sending].flatMap((actors) => (Array.isArray(actors) ? actors : [])))];
}

/** The chains on which a leg waits for a signature from one of these wallets. */
export function chainsWaitingFor(legs: Leg[], wallets: Address[]): Chain[] {
  const theirs = legs.filter((leg) => awaitedSigners(leg).some((address) => wallets.includes(address)));
  return [...new Set(theirs.map(({ chain }) => chain))];
}
