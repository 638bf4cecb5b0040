import type { Action } from "@/lib/authorities/payload";
import { isPending } from "@/lib/authorities/progress";
import type { ChainState } from "@/lib/ntt/state";
import { isActive, isLive } from "./status";
import type { Leg, LegStatus, Proposal } from "./types";

/** The statuses in which the console helps with each action that moves a leg forward. */
const FORWARD: Partial<Record<Action, LegStatus>> = {
  sign: "voting",
  create: "unsent",
  approve: "voting",
  execute: "ready",
};

export function movesForward(action: Action): boolean {
  return action in FORWARD;
}

/** The actions that the chain allows and the console offers. Voting a leg down is never withheld. */
export function offeredActions({ status, progress }: Leg): Action[] {
  const open = isPending(progress.phase) ? (Object.keys(progress.actors) as Action[]) : [];
  return open.filter((action) => !movesForward(action) || (FORWARD[action] === status && progress.error === undefined));
}

export function mayAct({ progress }: Leg, action: Action, address: string): boolean {
  const actors = progress.actors[action];
  return actors === "anyone" || (actors?.includes(address) ?? false);
}

/** A leg that could be added to serve another. */
export type HelperOffer =
  | { purpose: "rejection"; nonce: number }
  | { purpose: "approval"; safe: string }
  | { purpose: "release" }
  | { purpose: "unschedule" };

interface Circumstances {
  state: ChainState | null;
  /** The proposal that holds the nonce which the leg is waiting behind. */
  blockedBy: number | null;
}

function possibleHelpers(leg: Leg, { state, blockedBy }: Circumstances): HelperOffer[] {
  const { payload, status, progress } = leg;
  const unwanted = (status === "withdrawn" || status === "stale") && isLive(leg);
  if (progress.scheduled) {
    if (unwanted) return [{ purpose: "unschedule" }];
    return progress.scheduled.due ? [{ purpose: "release" }] : [];
  }
  if (payload.authority !== "safe") return [];
  if (unwanted) return [{ purpose: "rejection", nonce: payload.transaction.nonce }];
  if (status === "waiting" && progress.waitingForNonce !== null && blockedBy === null) {
    return [{ purpose: "rejection", nonce: progress.waitingForNonce }];
  }
  const signers = status === "voting" && Array.isArray(progress.actors.sign) ? progress.actors.sign : [];
  return signers
    .filter((address) => state?.controllers[address]?.kind === "safe")
    .map((safe) => ({ purpose: "approval", safe }));
}

function serves({ purpose, payload }: Leg, offer: HelperOffer): boolean {
  if (purpose !== offer.purpose) return false;
  if (offer.purpose === "rejection") return payload.authority === "safe" && payload.transaction.nonce === offer.nonce;
  return offer.purpose !== "approval" || payload.address === offer.safe;
}

/** The helper legs that would move a leg on, or end it, and that it does not have yet. */
export function helperOffers({ legs }: Proposal, leg: Leg, circumstances: Circumstances): HelperOffer[] {
  if (leg.progress.error !== undefined) return [];
  const existing = legs.filter((other) => other.parentId === leg.id && isActive(other));
  return possibleHelpers(leg, circumstances).filter((offer) => !existing.some((other) => serves(other, offer)));
}
