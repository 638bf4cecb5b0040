import { nonceOf } from "@/lib/owners/codecs";
import { helpers, type HelperOffer } from "@/lib/owners/helpers";
import type { Action } from "@/lib/owners/payload";
import { isPending } from "@/lib/owners/progress";
import { entriesOf, type ChainState } from "@/lib/ntt/state";
import { isActive, isLive, legsAhead } from "./status";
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

/** The actions that the chain allows and the console offers. A vote against a leg is always offered. */
export function offeredActions({ status, progress }: Leg): Action[] {
  const open = isPending(progress.phase) ? (Object.keys(progress.actors) as Action[]) : [];
  return open.filter((action) => !movesForward(action) || (FORWARD[action] === status && progress.error === undefined));
}

export function mayAct({ progress }: Leg, action: Action, address: string): boolean {
  const actors = progress.actors[action];
  return actors === "anyone" || (actors?.includes(address) ?? false);
}

/** Whether a helper leg would use up its parent's own nonce, and so end whatever else is signed for it. */
export function takesOwnNonce({ payload }: Leg, offer: HelperOffer): boolean {
  return helpers[offer.purpose].displaces?.(payload, offer).nonce === nonceOf(payload);
}

interface Circumstances {
  state: ChainState | null;
  /** The proposal that holds the nonce which the leg is waiting behind. */
  blockedBy: number | null;
}

/** The helper legs that would move a leg on, or end it, and that it does not have yet. */
export function helperOffers({ legs }: Proposal, leg: Leg, { state, blockedBy }: Circumstances): HelperOffer[] {
  if (leg.progress.error !== undefined) return [];
  const unwanted = (leg.status === "withdrawn" || leg.status === "stale") && isLive(leg);
  const behind = legsAhead(legs, leg).length > 0;
  const circumstances = { controllers: state?.controllers ?? {}, unwanted, blocked: blockedBy !== null, behind };
  return entriesOf(helpers).flatMap(([purpose, { offers, covers = () => true }]) => {
    const existing = legs.filter((other) => other.parentId === leg.id && other.purpose === purpose && isActive(other));
    return offers(leg, circumstances)
      .filter((offer) => !existing.some(({ payload }) => covers(payload, offer)))
      .map((offer) => ({ purpose, ...offer }) as HelperOffer);
  });
}
