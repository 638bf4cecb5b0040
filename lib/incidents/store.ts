import { appendAudit, type Actor } from "@/lib/audit";
import type { Db, Tx } from "@/lib/db";
import { conflict, UserError } from "@/lib/ntt/problem";
import { lockIncidents } from "./open";

const PAGE = 50;

export interface Incident {
  id: number;
  token: string;
  title: string;
  /** ISO 8601, as is `closedAt`. */
  openedAt: string;
  closedAt: string | null;
  trips: number;
}

async function findIncidents(
  db: Tx,
  where: { id?: number | { lt?: number }; tokenSlug?: string; closedAt?: null | { not: null } },
  take?: number,
): Promise<Incident[]> {
  const include = { _count: { select: { trips: true } } };
  const rows = await db.incident.findMany({ where, include, take, orderBy: { id: "desc" } });
  return rows.map(({ id, tokenSlug, title, openedAt, closedAt, _count }) => ({
    ...{ id, token: tokenSlug, title, trips: _count.trips },
    openedAt: openedAt.toISOString(),
    closedAt: closedAt?.toISOString() ?? null,
  }));
}

/** The open incidents, and a page of closed ones, newest first. `next` is the `before` of the following page. */
export async function listIncidents(
  db: Tx,
  { token: tokenSlug, before }: { token?: string; before?: number } = {},
): Promise<{ open: Incident[]; closed: Incident[]; next: number | null }> {
  const open = await findIncidents(db, { tokenSlug, closedAt: null });
  const found = await findIncidents(db, { tokenSlug, closedAt: { not: null }, id: { lt: before } }, PAGE + 1);
  const closed = found.slice(0, PAGE);
  return { open, closed, next: found.length > PAGE ? (closed.at(-1)?.id ?? null) : null };
}

export async function findIncident(db: Tx, id: number): Promise<Incident | null> {
  return (await findIncidents(db, { id }))[0] ?? null;
}

export async function getIncident(db: Tx, id: number): Promise<Incident> {
  const incident = await findIncident(db, id);
  if (incident === null) throw new UserError(`There is no incident ${id}.`, "not-found");
  return incident;
}

interface Note {
  id: number;
  text: string;
  actor: Actor;
}

/** A closed incident takes notes too, since much is learnt afterwards. */
export async function addNote(db: Db, { id, text, actor }: Note): Promise<void> {
  const { token } = await getIncident(db, id);
  const entry = { actor, token, kind: "incident.noted", summary: `Added a note to incident ${id}` };
  await db.$transaction((tx) => appendAudit(tx, { ...entry, details: { incident: id, text } }));
}

/** Closes an incident. `endsTrips` if it was the last open one of its token in which the tripwire tripped. */
export async function closeIncident(
  tx: Tx,
  { id, text, actor, trips: seen }: Note & { trips?: number },
): Promise<{ incident: Incident; endsTrips: boolean }> {
  await lockIncidents(tx);
  const { token, title, trips, closedAt } = await getIncident(tx, id);
  if (closedAt !== null) throw conflict(`Incident ${id} is closed already. Add what you wrote as a note.`);
  if (seen !== undefined && seen !== trips) {
    throw conflict("The tripwire has tripped again since you opened this. Read the new evidence, then close it.");
  }
  await tx.incident.update({ where: { id }, data: { closedAt: new Date() } });
  const summary = `Closed incident ${id}: ${title}`;
  await appendAudit(tx, { actor, token, kind: "incident.closed", summary, details: { incident: id, text } });
  const others = await tx.incident.count({ where: { tokenSlug: token, closedAt: null, trips: { some: {} } } });
  return { incident: await getIncident(tx, id), endsTrips: trips > 0 && others === 0 };
}
