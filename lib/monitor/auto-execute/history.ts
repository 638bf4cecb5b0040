import { listAudit, type AuditEntry } from "@/lib/audit";
import type { Db } from "@/lib/db";
import type { Leg } from "@/lib/proposals/types";

export const NOT_EXECUTED = "leg.not-executed";

/** The audit entries of one kind about a leg, newest first. They are all that a restart needs to know of earlier tries. */
export async function entriesAbout(db: Db, { proposalId, id }: Leg, kind: string): Promise<AuditEntry[]> {
  const { entries } = await listAudit(db, { proposal: proposalId, kind, limit: 200 });
  return entries.filter(({ details }) => (details as { leg?: number }).leg === id);
}
