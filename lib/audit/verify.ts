import type { Tx } from "@/lib/db";
import { auditHead } from "./append";
import { linkFault, type AuditFault } from "./chain-check";
import { GENESIS, type AuditHead } from "./entry";
import { readAudit } from "./list";

export type AuditVerdict = { ok: true; entries: number; head: AuditHead } | { ok: false; fault: AuditFault };

/** Recomputes the stored log's hash chain. */
export async function verifyAudit(db: Tx): Promise<AuditVerdict> {
  let head = GENESIS;
  for await (const entry of readAudit(db, { through: (await auditHead(db)).seq })) {
    const fault = linkFault(head, entry, { gaps: false });
    if (fault !== null) return { ok: false, fault };
    head = { seq: entry.seq, hash: entry.hash };
  }
  return { ok: true, entries: head.seq, head };
}
