import { api, shorten } from "@/components/kit";
import type { Action } from "@/lib/owners/payload";
import type { Address } from "@/lib/ntt/address";
import { conflict, isUserError, UserError } from "@/lib/ntt/problem";
import { signingAction } from "@/lib/proposals/order";
import { isActive, isDead } from "@/lib/proposals/status";
import type { Leg, LegProgress, LegStatus } from "@/lib/proposals/types";
import type { Step, StepWallets } from "@/lib/transactions/walk";
import type { LegView } from "./leg-view";
import { performAction } from "./perform-action";

interface LegJson extends Pick<LegProgress, "approvals" | "actors"> {
  id: number;
  status: LegStatus;
  error: string | null;
  squads?: { index: number | null };
}

/** The leg as it stands now, since others sign too. Its payload stays the one that this page decoded. */
async function latest(leg: Leg): Promise<Leg> {
  const { proposal } = await api<{ proposal: { legs: LegJson[] } }>("GET", `/api/proposals/${leg.proposalId}`);
  const now = proposal.legs.find(({ id }) => id === leg.id);
  if (now === undefined) throw conflict("This leg is no longer in the proposal. Reload the page.");
  const { status, approvals, actors, error, squads } = now;
  if (error !== null) throw new UserError(error, "unavailable");
  const tracking = { ...leg.progress.tracking, index: squads?.index ?? undefined };
  return { ...leg, status, progress: { ...leg.progress, approvals, actors, tracking } };
}

/** What is left to do on a leg, or null for nothing. It throws if the leg cannot be brought there. */
type Next = (leg: Leg, address: Address) => Action | null;

const isThrough = ({ status }: Leg): boolean => status === "executed" || status === "scheduled";

const toSign: Next = (leg, address) => {
  const action = signingAction(leg, address);
  if (action !== undefined) return action;
  const { status, progress } = leg;
  if (isThrough(leg) || status === "ready" || status === "waiting" || progress.approvals.includes(address)) return null;
  if (status !== "voting" && status !== "unsent") throw conflict(`This leg is now ${status}.`);
  throw conflict(`${shorten(address)} may not sign this leg. Switch to an account that can.`);
};

const toExecute: Next = (leg) => {
  if (isDead(leg)) throw conflict(`This leg is now ${leg.status}, and its changes were not made.`);
  return isThrough(leg) ? null : "execute";
};

async function advance(wallets: StepWallets, shown: Leg, next: Next): Promise<void> {
  const address = await wallets.addressFor(shown.chain);
  const leg = await latest(shown);
  const action = next(leg, address);
  if (action === null) return;
  try {
    await performAction(wallets, leg, action);
  } catch (error) {
    if (!isUserError(error) || error.refusal !== "conflict") throw error;
    // The server looks at the chain before it prepares, and may find that someone else has just done this.
    const now = await latest(shown);
    if (!isActive(now) && !isThrough(now)) throw error;
    if (next(now, address) === action) throw error;
    return advance(wallets, shown, next);
  }
  const after = await latest(shown);
  // A Squads member who may create but not vote has done their part.
  if ((action === "create" && after.status !== "unsent") || next(after, address) !== action) return;
  const wait = "Continue to wait for it. If your wallet dropped or replaced it, send it again from its leg.";
  throw new UserError(`It was sent, and ${shown.chain} has not confirmed it yet. ${wait}`, "unavailable");
}

function stepOf(verb: string, next: Next): (view: LegView) => Step {
  return ({ leg, name, refusal }) => ({
    id: `${verb} leg ${leg.id}`,
    chain: leg.chain,
    label: name,
    refusal,
    run: (wallets) => advance(wallets, leg, next),
  });
}

export const signingStep = stepOf("sign", toSign);
export const executionStep = stepOf("execute", toExecute);
