import type { Claims } from "@/lib/owners/progress";
import { lock, type Db, type Tx } from "@/lib/db";
import type { DeploymentContext } from "@/lib/deployment/safeguards";
import type { Chain } from "@/lib/ntt/chains";
import { messageOf } from "@/lib/ntt/problem";
import { stateOf, type Readings } from "@/lib/ntt/state";
import { getToken, type TokenConfig } from "@/lib/tokens/config";
import { refreshObservation } from "@/lib/tokens/readings";
import { claimsOn, gainsCredit, mayKeepCredit } from "./claims";
import { contradictions } from "./contradictions";
import { followLeg, staleReasons } from "./follow";
import { deriveStatuses, isUndecided } from "./status";
import { findProposals, getProposal, legOf } from "./store";
import { requireState, deploymentContextOf } from "./context";
import type { Leg, Proposal } from "./types";
import { staleUnpauses } from "./unpauses";
import { updateProposal, withLeg } from "./update";

interface Look {
  readings: Readings;
  proposal: Proposal;
  leg: Leg;
}

async function look(db: Db, context: DeploymentContext, { readings, proposal, leg }: Look): Promise<Leg> {
  let claims: Promise<Claims> | undefined;
  try {
    const state = requireState(readings, leg.chain);
    const { error: _cleared, ...progress } = await followLeg(context.connectTo(leg.chain), {
      state,
      leg,
      claims: () => (claims ??= claimsOn(db, proposal, leg.id)),
    });
    return { ...leg, progress };
  } catch (error) {
    return isUndecided(leg) ? { ...leg, progress: { ...leg.progress, error: messageOf(error) } } : leg;
  }
}

/** `overruled` gives the reasons that the chain's state does not show. */
function markStale(
  proposal: Proposal,
  readings: Readings,
  looked: Set<number>,
  overruled: (leg: Leg) => string[],
): Proposal {
  let next = deriveStatuses(proposal);
  for (const leg of next.legs) {
    const state = stateOf(readings, leg.chain);
    if (state === null || !looked.has(leg.id)) continue;
    const { stale: _old, ...progress } = leg.progress;
    const stale = [...staleReasons(state, next.legs, leg), ...overruled(leg)];
    next = withLeg(next, { ...leg, progress: stale.length > 0 ? { ...progress, stale } : progress });
  }
  return next;
}

/** The looks that still hold. A leg that was written, or whose credit was taken, in the meantime is looked at again. */
async function stillValid(tx: Tx, current: Proposal, looked: Leg[]): Promise<Leg[]> {
  const valid: Leg[] = [];
  for (const leg of looked) {
    const stored = legOf(current, leg.id);
    if (stored.revision !== leg.revision) continue;
    if (gainsCredit(stored, leg)) {
      await lock(tx, "credits");
      if (!(await mayKeepCredit(tx, current, leg))) continue;
    }
    valid.push(leg);
  }
  return valid;
}

function withExpiry(proposal: Proposal): Proposal {
  const expired = proposal.withdrawn === null && proposal.expiresAt !== null && proposal.expiresAt <= new Date();
  return expired && proposal.legs.some(isUndecided) ? { ...proposal, withdrawn: "expired" } : proposal;
}

interface SyncOptions {
  /** Readings taken just now, before any leg is checked. Without them the chains are read. */
  readings?: Readings;
  /** Sync only these chains, so that a slow one holds up no other. */
  only?: Chain[];
}

/** Brings a proposal up to date with the chains. A leg that cannot be checked keeps its progress, with an error. */
export async function syncProposal(db: Db, id: number, { readings: given, only }: SyncOptions = {}): Promise<Proposal> {
  const proposal = await getProposal(db, id);
  const token = await getToken(db, proposal.token);
  const watched = proposal.legs.filter((leg) => leg.watched && (only?.includes(leg.chain) ?? true));
  const chainsOf = (legs: Leg[]): Chain[] => [...new Set(legs.map(({ chain }) => chain))];
  let readings = given ?? (await refreshObservation(db, token, chainsOf(watched))).readings;
  const context = await deploymentContextOf(db, token);
  const looked = await Promise.all(watched.map((leg) => look(db, context, { readings, proposal, leg })));

  // The reading may be from just before an execution, which would make the leg after it look stale.
  const landed = looked.filter(
    (leg, i) => leg.progress.phase === "executed" && watched[i]?.progress.phase !== "executed",
  );
  if (landed.length > 0) ({ readings } = await refreshObservation(db, token, chainsOf(landed)));

  const contradicted = await contradictions(db, { token, proposal: looked.reduce(withLeg, proposal), readings });
  return updateProposal(db, id, async (current, tx) => {
    const fresh = await stillValid(tx, current, looked);
    const sure = new Set(fresh.filter(({ progress }) => progress.error === undefined).map((leg) => leg.id));
    const next = fresh.reduce(withLeg, current);
    const unpauses = await staleUnpauses(tx, next, readings);
    const overruled = (leg: Leg): string[] => [...(unpauses[leg.id] ?? []), ...(contradicted[leg.id] ?? [])];
    return { proposal: withExpiry(markStale(next, readings, sure, overruled)), readings };
  });
}

/** Brings each of a token's proposals up to date, given readings taken just now. */
export async function syncToken(
  db: Db,
  token: TokenConfig,
  { readings, only }: SyncOptions & { readings: Readings },
): Promise<void> {
  const legs = { some: { watched: true, ...(only && { chain: { in: only } }) } };
  for (const { id } of await findProposals(db, { where: { tokenSlug: token.slug, legs } })) {
    await syncProposal(db, id, { readings, only });
  }
}
