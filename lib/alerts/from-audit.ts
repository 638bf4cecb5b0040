import { auditHead, type AuditEntry } from "@/lib/audit";
import { actorName } from "@/lib/audit/entry";
import { entryOf } from "@/lib/audit/row";
import type { Db, Tx } from "@/lib/db";
import { helpers } from "@/lib/owners/helpers";
import type { Purpose } from "@/lib/proposals/types";
import type { Alert } from "./alert";
import { emergencyAlert } from "./emergency-alert";
import { amendAlert, queueAlert } from "./queue";
import { READINESS, readinessAlert } from "./readiness";

const KINDS = ["proposal.created", "leg.added", "leg.ready", "emergency.pressed", "emergency.undone", ...READINESS];
const BATCH = 200;

type Wording = Pick<Alert, "key" | "causes" | "title" | "lines" | "path">;

async function proposalWording(tx: Tx, entry: AuditEntry, name: string): Promise<Wording> {
  const { seq, kind, proposal: id, chain, summary, actor, changes, details } = entry;
  const proposal = await tx.proposal.findUnique({ where: { id: id ?? 0 }, select: { title: true } });
  const { leg, legs } = (details ?? {}) as { leg?: number; legs?: { id: number }[] };
  const row = await tx.leg.findUnique({ where: { id: leg ?? legs?.[0]?.id ?? 0 }, select: { purpose: true } });
  const purpose = (row?.purpose ?? "change") as Purpose;
  // A rejection must not read as the change that it rejects.
  const part = purpose === "change" ? "" : `the ${helpers[purpose].name} in `;
  const subject = `${part}${name} proposal #${id}, "${proposal?.title ?? ""}"`;
  const path = `/proposals/${id}`;
  if (kind !== "leg.ready") {
    const lines = [`${actorName(actor)}: ${summary}`, ...changes.map(({ sentence }) => sentence)];
    return { key: `entry ${seq}`, causes: ["signature-wanted"], title: `Signatures wanted: ${subject}`, lines, path };
  }
  // Keyed by leg so as to alert once, since a leg can become ready more than once.
  const key = `ready ${leg ?? `entry ${seq}`}`;
  return {
    key,
    causes: ["ready-to-execute"],
    title: `Ready to execute on ${chain}: ${subject}`,
    lines: [summary],
    path,
  };
}

async function alertOf(tx: Tx, entry: AuditEntry): Promise<Alert | null> {
  const { kind, token, chain, proposal } = entry;
  const name = token === null ? undefined : (await tx.token.findUnique({ where: { slug: token } }))?.name;
  if (READINESS.includes(kind)) return readinessAlert(tx, entry, name);
  const alert = kind.startsWith("emergency.")
    ? emergencyAlert(entry, name)
    : { ...(await proposalWording(tx, entry, name ?? "")), token, chain, proposal };
  return alert && { ...alert, at: entry.at };
}

/** Queues an alert for each new audit entry that calls for one. Entries commit in order, so a cursor misses none. */
export async function alertsFromAudit(db: Db): Promise<void> {
  const { seq: head } = await auditHead(db);
  for (const channel of await db.alertChannel.findMany({ where: { cursor: { lt: head } } })) {
    await db.$transaction(async (tx) => {
      const where = { kind: { in: KINDS }, seq: { gt: channel.cursor, lte: head } };
      const rows = await tx.auditEntry.findMany({ where, orderBy: { seq: "asc" }, take: BATCH });
      const cursor = rows[BATCH - 1]?.seq ?? head;
      const { count } = await tx.alertChannel.updateMany({
        where: { id: channel.id, cursor: channel.cursor },
        data: { cursor },
      });
      for (const row of count === 0 ? [] : rows) {
        const alert = await alertOf(tx, entryOf(row));
        if (alert === null) continue;
        if (row.kind === "emergency.not-ready") await amendAlert(tx, [alert.key], alert);
        await queueAlert(tx, [channel], alert);
      }
    });
  }
}
