import type { Db } from "@/lib/db";
import { sameChanges } from "@/lib/ntt/changes/apply";
import type { Change } from "@/lib/ntt/changes/change";
import { decidesAttestation, routeBreaks, type BreakOptions } from "@/lib/ntt/checks/breaks";
import { mayStrand, strandingFindings, type Traffic } from "@/lib/ntt/checks/stranding";
import type { Finding } from "@/lib/ntt/finding";
import { plan, type Plan, type PlanOptions } from "@/lib/ntt/plan";
import { worldOf, type World } from "@/lib/ntt/plan/draft";
import { describeMigration } from "@/lib/ntt/plan/migration";
import { UserError } from "@/lib/ntt/problem";
import { stateOf, type ChainState, type Readings } from "@/lib/ntt/state";
import { findTransceiver, isOld, unlistedTransceivers } from "@/lib/ntt/transceivers";
import { getToken, type TokenConfig } from "@/lib/tokens/config";
import { loadObservation } from "@/lib/tokens/readings";
import { loadTraffic } from "@/lib/tokens/traffic";
import { isActive, isLive, isUndecided, stateBefore } from "./status";
import { findProposals } from "./store";
import type { Leg, Proposal } from "./types";

/** A token, and its chains as they were read. */
export interface Situation {
  token: TokenConfig;
  readings: Readings;
}

/** Whether a leg may yet execute. One that is signed can, even after its proposal was cancelled. */
const mayExecute = (leg: Leg): boolean =>
  leg.purpose === "change" && isUndecided(leg) && (isActive(leg) || isLive(leg));

async function pendingLegs(db: Db, { slug }: TokenConfig): Promise<Leg[]> {
  const proposals = await findProposals(db, { where: { tokenSlug: slug, open: true } });
  return proposals.flatMap(({ legs }) => legs.filter(mayExecute));
}

const changesOf = (legs: Leg[]): Change[] => legs.flatMap(({ changes }) => changes);

/** A plan that takes account of the transfers underway and of signed legs. They are loaded only where they matter. */
export async function planToken(
  db: Db,
  { token, readings }: Situation,
  options: PlanOptions = {},
): Promise<Plan & { traffic?: Traffic }> {
  const first = plan(token.deployment, readings, options);
  if (!mayStrand([...first.changes, ...first.later], token.deployment)) return first;
  const [traffic, legs] = await Promise.all([loadTraffic(db, token), pendingLegs(db, token)]);
  return { ...plan(token.deployment, readings, { ...options, traffic, pending: changesOf(legs) }), traffic };
}

/** The transfers that some changes would strand, and the chains that may hide one. */
export async function strandingOf(db: Db, { token, readings }: Situation, changes: Change[]): Promise<Finding[]> {
  return mayStrand(changes, token.deployment) ? strandingFindings(readings, changes, await loadTraffic(db, token)) : [];
}

/** The same, for what is left of a proposal, by the stored readings. */
export async function strandingOfProposal(db: Db, proposal: Proposal): Promise<Finding[]> {
  const changes = changesOf(proposal.legs.filter(mayExecute));
  const token = await getToken(db, proposal.token);
  if (!mayStrand(changes, token.deployment)) return [];
  return strandingOf(db, { token, readings: (await loadObservation(db, token)).readings }, changes);
}

/** A transceiver that the config does not know may be an attacker's, so its removal waits for no stage and no chain. */
function isUrgent({ listed }: World, state: ChainState, change: Change): boolean {
  const removed = change.kind === "transceiver-remove" ? findTransceiver(state, change.before) : null;
  const desired = listed.get(state.chain);
  if (removed === null || desired === undefined) return false;
  return unlistedTransceivers(state, desired).includes(removed) && !isOld(removed, desired);
}

/** Why one chain's changes must not be made, whatever the stage. */
function breakages(world: World, state: ChainState, options: BreakOptions): string[] {
  const mayGoUnchecked = options.changes.filter(decidesAttestation).every((change) => isUrgent(world, state, change));
  return routeBreaks(world, state, options)
    .filter(({ code }) => code === "route-broken" || !mayGoUnchecked)
    .map(({ message }) => message);
}

/** Refuses to propose changes that would break a route, in any order with each other and with what is pending. */
export async function requireRoutesKept(db: Db, { token, readings }: Situation, changes: Change[]): Promise<void> {
  if (!changes.some(decidesAttestation)) return;
  const [world, pending] = [worldOf(token.deployment, readings), changesOf(await pendingLegs(db, token))];
  const breaks = token.deployment.chains.flatMap(({ chain }) => {
    const state = stateOf(readings, chain);
    const own = changes.filter((change) => change.chain === chain);
    const others = [...pending, ...changes.filter((change) => change.chain !== chain)];
    return state ? breakages(world, state, { changes: own, pending: others }) : [];
  });
  const problems = [...new Set(breaks)].map((message) => ({ message }));
  if (problems.length > 0) throw new UserError(problems, "conflict");
}

/** Whether every chain must be read to tell if these changes are in their turn. */
export const isStaged = (changes: Change[]): boolean =>
  changes.some((change) => decidesAttestation(change) || change.kind === "transceiver-peer");

/** The proposals that may still change a transceiver or a threshold, cancelled ones with signatures included. */
export async function stagedProposals(db: Db, token: TokenConfig): Promise<number[]> {
  const legs = (await pendingLegs(db, token)).filter(({ changes }) => isStaged(changes));
  return [...new Set(legs.map(({ proposalId }) => proposalId))];
}

/** Why a leg must not be signed or executed yet: it would break a route, or an earlier stage does not hold. */
export async function outOfTurn(db: Db, situation: Situation, { legs }: Proposal, leg: Leg): Promise<string[]> {
  const { token, readings } = situation;
  const state = stateOf(readings, leg.chain);
  if (state === null || !mayExecute(leg) || !isStaged(leg.changes)) return [];
  const world = worldOf(token.deployment, readings);
  const pending = changesOf((await pendingLegs(db, token)).filter(({ id }) => id !== leg.id));
  const breaks = breakages(world, stateBefore(state, legs, leg), { changes: leg.changes, pending });
  if (breaks.length > 0) return breaks;

  const { later, migration } = await planToken(db, situation);
  const isHeld = (change: Change): boolean => later.some((held) => sameChanges([held], [change]));
  const waits = leg.changes.some((change) => isHeld(change) && !isUrgent(world, state, change));
  return waits && migration ? [`This belongs to a later stage. ${describeMigration(migration)}`] : [];
}
