import { appendAudit } from "@/lib/audit";
import { lock, type Tx } from "@/lib/db";

/** An event joins an open incident only this soon after its last one. */
const JOINS_MS = 24 * 3_600_000;

/** Incidents share the audit log's lock, which each change to one needs anyway, so no order of the two can deadlock. */
export const lockIncidents = (tx: Tx): Promise<void> => lock(tx, "audit");

export interface OpenIncident {
  id: number;
  token: string;
  title: string;
}

/** Newest first. */
export async function openIncidents(db: Tx, token?: string): Promise<OpenIncident[]> {
  const rows = await db.incident.findMany({ where: { closedAt: null, tokenSlug: token }, orderBy: { id: "desc" } });
  return rows.map(({ id, tokenSlug, title }) => ({ id, token: tokenSlug, title }));
}

/** The incident that an event belongs to: the token's open one, or else a new one with this title. */
export async function incidentFor(
  tx: Tx,
  { token, title, at }: { token: string; title: string; at: Date },
): Promise<number> {
  await lockIncidents(tx);
  const open = await tx.incident.findFirst({
    where: { tokenSlug: token, closedAt: null, lastEventAt: { gt: new Date(at.getTime() - JOINS_MS) } },
    orderBy: { id: "desc" },
  });
  if (open !== null) {
    if (at > open.lastEventAt) await tx.incident.update({ where: { id: open.id }, data: { lastEventAt: at } });
    return open.id;
  }
  const { id } = await tx.incident.create({ data: { tokenSlug: token, title, openedAt: at, lastEventAt: at } });
  const entry = { actor: { type: "system" }, token, at, details: { incident: id } } as const;
  await appendAudit(tx, { ...entry, kind: "incident.opened", summary: `Opened incident ${id}: ${title}` });
  return id;
}
