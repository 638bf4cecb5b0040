import { payloadCodecOf } from "@/lib/owners/codecs";
import type { Db } from "@/lib/db";
import type { DeploymentContext } from "@/lib/deployment/safeguards";
import type { Chain } from "@/lib/ntt/chains";
import { messageOf } from "@/lib/ntt/problem";
import { stateOf, type Readings } from "@/lib/ntt/state";
import { fromStoredJson } from "@/lib/ntt/stored-json";
import { getToken, type TokenConfig } from "@/lib/tokens/config";
import { refreshObservation } from "@/lib/tokens/readings";
import { followLeg, staleReasons } from "./follow";
import { deriveStatuses, isUndecided } from "./status";
import { findProposals, getProposal } from "./store";
import { requireState, deploymentContextOf } from "./context";
import type { Leg, LegProgress, Proposal } from "./types";
import { pausedSinceReview, staleUnpause } from "./unpauses";
import { updateProposal, withLeg } from "./update";

/** The Squads indexes of other legs, so that two legs with equal messages never claim one transaction. */
async function claimedIndexes(db: Db, { id, network, chain, payload, progress }: Leg): Promise<number[]> {
  if (payloadCodecOf(payload).votes !== "on-chain" || progress.tracking.index !== undefined) return [];
  const where = { network, chain, address: payload.address, id: { not: id } };
  const rows = await db.leg.findMany({ where, select: { progress: true }, orderBy: { id: "desc" }, take: 500 });
  return rows.flatMap((row) => fromStoredJson<LegProgress>(row.progress).tracking.index ?? []);
}

async function look(db: Db, context: DeploymentContext, readings: Readings, leg: Leg): Promise<Leg> {
  try {
    const state = requireState(readings, leg.chain);
    const { error: _cleared, ...progress } = await followLeg(context.connectTo(leg.chain), {
      state,
      leg,
      claimed: await claimedIndexes(db, leg),
    });
    return { ...leg, progress };
  } catch (error) {
    return isUndecided(leg) ? { ...leg, progress: { ...leg.progress, error: messageOf(error) } } : leg;
  }
}

function markStale(proposal: Proposal, readings: Readings, looked: Set<number>, pausedAnew: Chain[]): Proposal {
  let next = deriveStatuses(proposal);
  for (const leg of next.legs) {
    const state = stateOf(readings, leg.chain);
    if (state === null || !looked.has(leg.id)) continue;
    const { stale: _old, ...progress } = leg.progress;
    const stale = [...staleReasons(state, next.legs, leg), ...staleUnpause(leg, pausedAnew)];
    next = withLeg(next, { ...leg, progress: stale.length > 0 ? { ...progress, stale } : progress });
  }
  return next;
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
  const looked = await Promise.all(watched.map((leg) => look(db, context, readings, leg)));

  // The reading may be from just before an execution, which would make the leg after it look stale.
  const landed = looked.filter(
    (leg, i) => leg.progress.phase === "executed" && watched[i]?.progress.phase !== "executed",
  );
  if (landed.length > 0) ({ readings } = await refreshObservation(db, token, chainsOf(landed)));

  return updateProposal(db, id, async (current, tx) => {
    // Skip a leg that was written since we loaded it: its writer checks the chain next.
    const fresh = looked.filter((leg) =>
      current.legs.some(({ id, revision }) => id === leg.id && revision === leg.revision),
    );
    const sure = new Set(fresh.filter(({ progress }) => progress.error === undefined).map((leg) => leg.id));
    const next = fresh.reduce(withLeg, current);
    const pausedAnew = await pausedSinceReview(tx, next, readings);
    return { proposal: withExpiry(markStale(next, readings, sure, pausedAnew)), readings };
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
