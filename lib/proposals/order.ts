import { nonceOf } from "@/lib/owners/codecs";
import { helpers } from "@/lib/owners/helpers";
import type { Action } from "@/lib/owners/payload";
import { scheduledBy } from "@/lib/owners/scheduled";
import type { Address } from "@/lib/ntt/address";
import type { Chain } from "@/lib/ntt/chains";
import { riskOf, type Change } from "@/lib/ntt/changes/change";
import { RISKS, worstRisk } from "@/lib/ntt/changes/kind";
import type { Outcome } from "@/lib/ntt/checks";
import type { Finding } from "@/lib/ntt/finding";
import { isPause, isUnpause } from "@/lib/ntt/plan";
import { mayAct, offeredActions } from "./offers";
import { changingLeg, isActive, legsAhead } from "./status";
import type { Leg } from "./types";

// Which legs a sitting takes, and in what order. Pure, so that the page, the server and the CLI all agree.
// `outcome` is `checkOutcome` of the proposal's active legs.

const WEIGHT = { critical: 1e8, warning: 1e4, note: 1 };

/** Whether a leg works towards the proposal's changes. One that revokes is never signed along with the rest. */
export function advances(leg: Leg): boolean {
  return isActive(leg) && (leg.purpose === "change" || helpers[leg.purpose].enables);
}

/** How an address gives its approval to a leg now, if the leg still needs it. */
export function signingAction(leg: Leg, address: Address): Action | undefined {
  const offered = offeredActions(leg);
  return (["sign", "create", "approve"] as const).find((it) => offered.includes(it) && mayAct(leg, it, address));
}

/** Whether an address may execute a leg once its turn has come. Behind a nonce, the chain names no executor yet. */
export function mayExecute(leg: Leg, address: Address): boolean {
  return mayAct(leg, "execute", address) || (leg.status === "waiting" && leg.progress.waitingForNonce !== null);
}

/** A critical finding that the proposal would leave on a leg's chain, on one of its routes, or on the whole token. */
export function criticalFinding({ whole }: Outcome, { chain }: Pick<Leg, "chain">): Finding | undefined {
  return whole.find(
    (finding) =>
      finding.severity === "critical" && (!finding.chain || finding.chain === chain || finding.peerChain === chain),
  );
}

/**
 * Chains in the order that is safest if it stops halfway: pauses first and unpauses last, and between them whichever
 * leaves the mildest findings while the rest have yet to follow, then whichever tightens.
 */
export function safeOrder(legs: Leg[], { partial }: Outcome): Chain[] {
  let left = [...new Set(legs.map(({ chain }) => chain))];
  const changesOn = (chain: Chain): Change[] => legs.flatMap((leg) => (leg.chain === chain ? leg.changes : []));
  function costsOf(chain: Chain): number[] {
    const changes = changesOn(chain);
    const exposed = partial.filter(
      ({ executed, finding }) =>
        executed.length === 1 &&
        executed[0] === chain &&
        left.some((other) => other !== chain && (other === finding.chain || other === finding.peerChain)),
    );
    return [
      changes.some(isPause) ? 0 : changes.some(isUnpause) ? 2 : 1,
      exposed.reduce((sum, { finding }) => sum + WEIGHT[finding.severity], 0),
      -RISKS.indexOf(worstRisk(changes.map((change) => riskOf(change)))),
    ];
  }
  const order: Chain[] = [];
  while (left.length > 0) {
    const { chain: next } = left
      .map((chain) => ({ chain, costs: costsOf(chain) }))
      .reduce((a, b) => ((b.costs.map((cost, i) => cost - (a.costs[i] ?? 0)).find(Boolean) ?? 0) < 0 ? b : a));
    order.push(next);
    left = left.filter((chain) => chain !== next);
  }
  return order;
}

/** The change leg whose changes take effect when this one executes. Scheduling or approving changes nothing yet. */
function effectOf(legs: Leg[], leg: Leg): Leg | undefined {
  if (leg.purpose === "change") return scheduledBy(leg.payload) === null ? leg : undefined;
  const changing = changingLeg(legs, leg);
  return changing.id === leg.parentId && changing.status === "scheduled" ? changing : undefined;
}

/** Whether a leg could execute once these earlier ones have. */
function isFreedBy(earlier: Leg[], legs: Leg[], leg: Leg): boolean {
  const { lockedUntil, waitingForNonce, error } = leg.progress;
  if (error !== undefined || lockedUntil !== null || (leg.status !== "ready" && leg.status !== "waiting")) return false;
  const nonces = earlier
    .filter(({ chain, payload }) => chain === leg.chain && payload.address === leg.payload.address)
    .map(({ payload }) => nonceOf(payload));
  const own = nonceOf(leg.payload) ?? 0;
  for (let nonce = waitingForNonce ?? own; nonce < own; nonce++) if (!nonces.includes(nonce)) return false;
  return legsAhead(legs, leg).every((ahead) => earlier.some((other) => effectOf(legs, other) === ahead));
}

export interface ExecutionPlan {
  /** Execute these one after another, and stop at the first that fails. */
  order: Leg[];
  /** Legs that are ready, but would leave a critical finding unless a chain follows that cannot yet. */
  held: { leg: Leg; reason: string }[];
}

/** The legs to execute in one sitting. `allowed` says which the sender may send, and has verified. */
export function planExecution(legs: Leg[], outcome: Outcome, allowed: (leg: Leg) => boolean): ExecutionPlan {
  const active = legs.filter(advances);
  const reasons = new Map<Chain, string>();
  for (;;) {
    const chosen: Leg[] = [];
    for (const leg of active) {
      const barred = criticalFinding(outcome, leg) !== undefined || (reasons.has(leg.chain) && effectOf(legs, leg));
      if (!barred && allowed(leg) && isFreedBy(chosen, legs, leg)) chosen.push(leg);
    }
    const effects = chosen.flatMap((leg) => effectOf(legs, leg) ?? []);
    const behind = active.filter((leg) => leg.purpose === "change" && !effects.includes(leg)).map(({ chain }) => chain);
    const before = reasons.size;
    for (const { finding, executed } of outcome.partial.filter(({ finding }) => finding.severity === "critical")) {
      const late = behind.find((chain) => [finding.chain, finding.peerChain, ...executed].includes(chain));
      for (const chain of late ? executed.filter((it) => effects.some((leg) => leg.chain === it)) : []) {
        reasons.set(chain, `It waits until all of ${late} can execute with it. ${finding.message}`);
      }
    }
    if (reasons.size > before) continue;
    return {
      order: safeOrder(active, outcome).flatMap((chain) => chosen.filter((leg) => leg.chain === chain)),
      held: active.flatMap((leg) => {
        const reason = reasons.get(leg.chain);
        return reason && leg.status === "ready" && !chosen.includes(leg) ? [{ leg, reason }] : [];
      }),
    };
  }
}
