import { nonceOf, payloadCodecOf } from "@/lib/owners/codecs";
import { rearmingFor } from "@/lib/owners/safe/arming/rearm";
import { lacksSignatures } from "@/lib/owners/safe/arming/unarmed";
import { serviceStanding } from "@/lib/owners/safe/queue/legs";
import type { Db } from "@/lib/db";
import { checkOutcome, type Outcome } from "@/lib/ntt/checks";
import { isPause, isUnpause, unverifiedPeers } from "@/lib/ntt/plan";
import { entriesOf, stateOf, type Readings } from "@/lib/ntt/state";
import type { ArmedPauses } from "@/lib/pause/armed-pauses";
import { nonceRivals } from "@/lib/proposals/helper-legs";
import { advances, criticalFinding, planExecution } from "@/lib/proposals/order";
import { isActive } from "@/lib/proposals/status";
import type { Leg, Proposal } from "@/lib/proposals/types";
import { verifyLeg } from "@/lib/proposals/verify";
import type { Key } from "@/lib/signers/signer";
import { getToken } from "@/lib/tokens/config";
import { loadObservation } from "@/lib/tokens/readings";
import { entriesAbout, NOT_EXECUTED } from "./history";
import { autoExecuting, gasKeyOf } from "./setting";

/** What the gas key would execute now, in order, or why it executes nothing. */
export type AutoPlan = { key: Key; legs: [Leg, ...Leg[]]; hold: null } | { hold: string };

/** Anyone may execute a transaction whose signatures were gathered off chain, so a key with no role can. */
const needsOnlyGas = (leg: Leg): boolean => advances(leg) && payloadCodecOf(leg.payload).votes === "off-chain";

function doubtAbout({ legs }: Proposal, leg: Leg, readings: Readings, outcome: Outcome): string | null {
  const state = stateOf(readings, leg.chain);
  if (state === null || verifyLeg(state, legs, leg).problems.length + unverifiedPeers(leg.changes, readings).length > 0)
    return `The ${leg.chain} leg is not verified.`;
  return criticalFinding(outcome, leg) ? `The ${leg.chain} leg would leave a critical finding.` : null;
}

/** Which of two transactions gets a nonce is for people to say: the other may be a pause, or a rejection of this one. */
async function isContested(db: Db, leg: Leg): Promise<boolean> {
  const [{ wanted, rejecting }, standing] = await Promise.all([nonceRivals(db, leg), serviceStanding(db, leg)]);
  return wanted.length + rejecting.length > 0 || (standing?.othersAt.includes(nonceOf(leg.payload) ?? -1) ?? false);
}

/** Why the key does not start on a proposal, whatever the chains show. */
function unfit({ legs }: Proposal): string | null {
  const left = legs.filter(({ purpose, status }) => purpose === "change" && status !== "executed");
  // An imported pause may be an armed one, which must stay unsent until someone presses.
  if (left.some(({ changes }) => changes.some((change) => isPause(change) || isUnpause(change))))
    return "It never executes a proposal that pauses or unpauses.";
  if (!left.every(isActive)) return "One of the legs can no longer execute as it was reviewed.";
  if (legs.some((leg) => leg.purpose !== "change" && isActive(leg) && !advances(leg)))
    return "It waits while a leg is being revoked.";
  const unsigned = left.some(({ status }) => status === "voting" || status === "unsent");
  return unsigned ? "It starts as soon as every leg has all its signatures." : null;
}

async function whyHeld(
  pauses: ArmedPauses,
  { proposal, readings, outcome }: { proposal: Proposal; readings: Readings; outcome: Outcome },
): Promise<string | null> {
  const { db } = pauses;
  for (const [chain, reading] of entriesOf(readings)) {
    if (reading.read === "unreachable") return `It waits while ${chain} cannot be read.`;
    if (reading.read === "ok" && reading.state.paused) return `It executes nothing while ${chain} is paused.`;
  }
  const tokenSlug = proposal.token;
  if (await db.pauseOrder.count({ where: { tokenSlug, outcome: null } }))
    return "It executes nothing while a pause is being sent.";
  if (await db.incident.count({ where: { tokenSlug, closedAt: null } }))
    return "It executes nothing while an incident is open.";
  for (const leg of proposal.legs.filter(advances)) {
    const doubt = doubtAbout(proposal, leg, readings, outcome);
    if (doubt !== null) return doubt;
    if (await isContested(db, leg)) return `Another transaction waits at the nonce of the ${leg.chain} leg.`;
  }
  const { ahead } = await rearmingFor(pauses, proposal);
  const unarmed = ahead.find(lacksSignatures);
  return unarmed ? `It waits until the next armed pause on ${unarmed.chain} is signed.` : null;
}

/** Nobody may be there to execute the other end of a new route, so the key never opens one end alone. */
function strictly({ whole, partial }: Outcome): Outcome {
  const raised = partial.map(({ finding, executed }) => ({
    executed,
    finding: finding.code === "route-one-way" ? { ...finding, severity: "critical" as const } : finding,
  }));
  return { whole, partial: raised };
}

/** Null where automatic execution is off, or the proposal has no leg that the key could ever execute. */
export async function autoPlan(pauses: ArmedPauses, proposal: Proposal): Promise<AutoPlan | null> {
  const { db } = pauses;
  if (proposal.withdrawn !== null || !proposal.legs.some(needsOnlyGas)) return null;
  if (!(await autoExecuting(db)).includes(proposal.token)) return null;
  const { key, problem } = await gasKeyOf(pauses);
  if (key === null) return { hold: problem };
  const reason = unfit(proposal);
  if (reason !== null) return { hold: reason };

  const token = await getToken(db, proposal.token);
  const { readings } = await loadObservation(db, token);
  const outcome = checkOutcome(token.deployment, readings, proposal.legs.filter(isActive));
  const hold = await whyHeld(pauses, { proposal, readings, outcome });
  if (hold !== null) return { hold };
  const { order, held } = planExecution(proposal.legs, strictly(outcome), needsOnlyGas);
  const [first, ...rest] = order;
  if (first === undefined) return { hold: held[0]?.reason ?? "It waits for an earlier transaction, or a time lock." };
  return { key, legs: [first, ...rest], hold: null };
}

/** What the proposal's page says of the gas key. While it is `executing`, a person's Execute all would race it. */
export interface AutoStatus {
  state: "held" | "executing" | "failed";
  text: string;
}

export async function autoStatus(pauses: ArmedPauses, proposal: Proposal): Promise<AutoStatus | null> {
  const plan = await autoPlan(pauses, proposal);
  if (plan === null) return null;
  if (plan.hold !== null) return { state: "held", text: `A gas key executes this token's Safe legs. ${plan.hold}` };
  const [failure] = await entriesAbout(pauses.db, plan.legs[0], NOT_EXECUTED);
  if (failure) return { state: "failed", text: failure.summary };
  const chains = [...new Set(plan.legs.map(({ chain }) => chain))].join(", ");
  return { state: "executing", text: `The gas key is executing it on ${chains}.` };
}
