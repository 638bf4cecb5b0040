import type { AuditEntry } from "@/lib/audit";
import { entryOf } from "@/lib/audit/row";
import type { Tx } from "@/lib/db";
import type { Incident } from "./store";

/** Enough for any pause, however often it was pressed. The audit log has the rest. */
const MOST = 1_000;

const TOLD = [
  ...["emergency.pressed", "emergency.paused", "emergency.undone", "emergency.stopped"],
  ...["change.unexplained", "change.undone", "finding.raised", "finding.cleared"],
];

/** An incident's own entries: its opening, its notes and its closing. */
export async function ownEntries(db: Tx, { id, token }: Incident): Promise<AuditEntry[]> {
  const rows = await db.auditEntry.findMany({
    where: {
      ...{ token, area: "incident" },
      OR: [{ details: `{"incident":${id}}` }, { details: { startsWith: `{"incident":${id},` } }],
    },
    orderBy: { seq: "asc" },
  });
  return rows.map(entryOf);
}

/** What happened to the token from the incident's opening until it was closed, or a later one took over. */
export async function entriesDuring(db: Tx, { token }: Incident, own: AuditEntry[]): Promise<AuditEntry[]> {
  const after = own[0]?.seq ?? 0;
  const next = await db.auditEntry.findFirst({
    where: { token, kind: "incident.opened", seq: { gt: after } },
    orderBy: { seq: "asc" },
  });
  const ends = [next, own.find(({ kind }) => kind === "incident.closed")].flatMap((entry) => entry?.seq ?? []);
  const rows = await db.auditEntry.findMany({
    where: {
      token,
      seq: { gt: after, lt: ends.length > 0 ? Math.min(...ends) : undefined },
      OR: [
        { kind: { in: TOLD } },
        { kind: { in: ["proposal.created", "leg.executed"] }, changes: { contains: '"paused"' } },
      ],
    },
    orderBy: { seq: "asc" },
    take: MOST,
  });
  return rows.map(entryOf);
}
