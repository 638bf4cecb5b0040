import type { Tx } from "@/lib/db";
import type { Prisma } from "@/lib/db/generated/client";
import { checksumAddress } from "@/lib/ntt/address";
import type { AuditEntry } from "./entry";
import type { AuditFilter } from "./filter";
import { entryOf } from "./row";

const BATCH = 500;

function actorWhere(actor: string): Prisma.AuditEntryWhereInput {
  if (["member", "api-token", "chain", "system"].includes(actor)) return { actorType: actor };
  if (/^0x[0-9a-f]{40}$/i.test(actor)) return { actorAddress: checksumAddress(actor) };
  return /^\w{32,44}$/.test(actor) ? { actorAddress: actor } : { actorId: actor };
}

function whereOf({ token, chain, actor, kind, proposal, from, to }: AuditFilter): Prisma.AuditEntryWhereInput {
  return {
    token,
    chain,
    proposal,
    at: { gte: from, lte: to },
    ...(actor && actorWhere(actor)),
    ...(kind && (kind.includes(".") ? { kind } : { area: kind })),
  };
}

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
  const where = { ...whereOf(filter), seq: { lt: before } };
  const rows = await db.auditEntry.findMany({ where, orderBy: { seq: "desc" }, take: limit + 1 });
  const entries = rows.slice(0, limit).map(entryOf);
  return { entries, next: rows.length > limit ? (entries.at(-1)?.seq ?? null) : null };
}

/** The entries up to number `through`, oldest first, holding one batch in memory at a time. */
export async function* readAudit(
  db: Tx,
  { through, ...filter }: AuditFilter & { through: number },
): AsyncGenerator<AuditEntry> {
  for (let after: number | undefined; ;) {
    const where = { ...whereOf(filter), seq: { gt: after, lte: through } };
    const rows = await db.auditEntry.findMany({ where, orderBy: { seq: "asc" }, take: BATCH });
    yield* rows.map(entryOf);
    if (rows.length < BATCH) return;
    after = rows.at(-1)?.seq;
  }
}
