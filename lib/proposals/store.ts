import { lock, type Db, type Tx } from "@/lib/db";
import { UserError } from "@/lib/ntt/problem";
import { fromStoredJson, toStoredJson } from "@/lib/ntt/stored-json";
import { awaitedSigners, isLive, isUndecided } from "./status";
import type { Leg, Proposal } from "./types";

/** How long a settled leg is still checked, in case a reorg drops its block. */
const REORG_WATCH_MS = 30 * 60_000;

const withLegs = {
  legs: { orderBy: { id: "asc" }, include: { signatures: { orderBy: { createdAt: "asc" } } } },
} as const;

type Query = NonNullable<Parameters<Db["proposal"]["findMany"]>[0]>;

export async function findProposals(
  db: Db | Tx,
  query: Pick<Query, "where" | "orderBy" | "take">,
): Promise<Proposal[]> {
  const rows = await db.proposal.findMany({ orderBy: { id: "asc" }, ...query, include: withLegs });
  return rows.map(({ tokenSlug, savedConfig: _savedConfig, legs, ...proposal }) => ({
    ...(proposal as Omit<Proposal, "token" | "legs">),
    token: tokenSlug,
    legs: legs.map(({ address: _address, awaiting: _awaiting, ...row }): Leg => ({
      ...(row as unknown as Leg),
      payload: fromStoredJson(row.payload),
      changes: fromStoredJson(row.changes),
      progress: fromStoredJson(row.progress),
      simulation: row.simulation === null ? null : fromStoredJson(row.simulation),
      signatures: row.signatures.map(({ signer, data }) => ({ signer, data: data as `0x${string}` })),
    })),
  }));
}

export async function findProposal(db: Db | Tx, id: number): Promise<Proposal | null> {
  const valid = Number.isInteger(id) && id > 0 && id < 2 ** 31;
  const [proposal = null] = valid ? await findProposals(db, { where: { id } }) : [];
  return proposal;
}

export async function getProposal(db: Db | Tx, id: number): Promise<Proposal> {
  const proposal = await findProposal(db, id);
  if (proposal === null) throw new UserError(`There is no proposal #${id}.`, "not-found");
  return proposal;
}

export function legOf(proposal: Proposal, id: number): Leg {
  const leg = proposal.legs.find((candidate) => candidate.id === id);
  if (leg === undefined) throw new UserError(`Proposal #${proposal.id} has no leg ${id}.`, "not-found");
  return leg;
}

/** Loads a proposal, and keeps every other writer off it until the transaction ends. */
export async function lockProposal(tx: Tx, id: number): Promise<Proposal> {
  await lock(tx, `proposal:${id}`);
  return getProposal(tx, id);
}

function watchOf(leg: Leg): Pick<Leg, "watched" | "settledAt"> {
  // A leg that was withdrawn while its chain could not be read still needs one answer.
  const unread = leg.progress.error !== undefined;
  if (isUndecided(leg)) return { watched: leg.status !== "withdrawn" || isLive(leg) || unread, settledAt: null };
  const settledAt = leg.settledAt ?? new Date();
  return { watched: Date.now() - settledAt.getTime() < REORG_WATCH_MS, settledAt };
}

/** Writes what differs between a locked proposal and its next form. */
export async function writeProposal(tx: Tx, before: Proposal, after: Proposal): Promise<void> {
  for (const leg of after.legs) {
    const next = { ...leg, ...watchOf(leg) };
    if (toStoredJson(next) === toStoredJson(legOf(before, leg.id))) continue;
    const { status, watched, settledAt } = next;
    const progress = toStoredJson(leg.progress);
    const data = { status, watched, settledAt, progress, awaiting: awaitedSigners(leg), revision: { increment: 1 } };
    await tx.leg.update({ where: { id: leg.id }, data });
  }
  const { id, status, open, withdrawn } = after;
  if (status !== before.status || open !== before.open || withdrawn !== before.withdrawn) {
    await tx.proposal.update({ where: { id }, data: { status, open, withdrawn } });
  }
}
