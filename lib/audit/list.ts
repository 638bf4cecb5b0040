import type { Tx } from "@/lib/db";
import type { AuditEntry } from "./entry";
import type { AuditFilter } from "./filter";
import { selectEntries, waysOf } from "./query";

const BATCH = 500;

export interface AuditPage {
  /** Newest first. */
  entries: AuditEntry[];
  /** The `before` of the next page, or null on the last. */
  next: number | null;
}

export async function listAudit(
  db: Tx,
  { before, limit = 50, ...filter }: AuditFilter & { before?: number; limit?: number } = {},
): Promise<AuditPage> {
  const ways = await waysOf(db, filter);
  const rows = await selectEntries(db, ways, { before, order: "DESC", limit: limit + 1 });
  const entries = rows.slice(0, limit);
  return { entries, next: rows.length > limit ? (entries.at(-1)?.seq ?? null) : null };
}

/** The entries up to number `through`, oldest first, holding one batch in memory at a time. */
export async function* readAudit(
  db: Tx,
  { through, ...filter }: AuditFilter & { through: number },
): AsyncGenerator<AuditEntry> {
  const ways = await waysOf(db, filter);
  for (let after: number | undefined; ;) {
    const rows = await selectEntries(db, ways, { after, through, order: "ASC", limit: BATCH });
    yield* rows;
    if (rows.length < BATCH) return;
    after = rows.at(-1)?.seq;
  }
}
