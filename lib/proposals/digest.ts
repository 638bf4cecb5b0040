import { createHash } from "node:crypto";
import type { Db } from "@/lib/db";
import { toStoredJson } from "@/lib/ntt/stored-json";
import { listAudit } from "@/lib/audit";
import type { Leg, Proposal } from "./types";

export function digestOf(value: unknown): string {
  return createHash("sha256").update(toStoredJson(value)).digest("hex");
}

/** What the audit log records of a leg, so that a later edit to its row shows. */
type LegRecord = Pick<Leg, "id" | "chain"> & { digest: string };

export function legRecord({ id, chain, purpose, parentId, sender, payload, changes }: Leg): LegRecord {
  return { id, chain, digest: digestOf([chain, purpose, parentId, sender, payload, changes]) };
}

interface Recorded {
  title?: string;
  reason?: string;
  legs?: LegRecord[];
}

/** How a proposal's rows differ from what the append-only audit log recorded when they were made. */
export async function alterations(db: Db, proposal: Proposal): Promise<string[]> {
  const pages = await Promise.all(
    ["proposal.created", "leg.added"].map((kind) => listAudit(db, { proposal: proposal.id, kind, limit: 200 })),
  );
  const [created, ...added] = pages.flatMap(({ entries }) => entries).map(({ details }) => details as Recorded);
  const digests = new Map(
    [created, ...added].flatMap((record) => record?.legs ?? []).map(({ id, digest }) => [id, digest]),
  );
  const found = proposal.legs
    .filter((leg) => digests.get(leg.id) !== legRecord(leg).digest)
    .map(({ chain }) => `The stored transaction for ${chain} is not the one that the audit log recorded.`);
  if (digests.size > proposal.legs.length) found.push("A leg that the audit log recorded is missing.");
  if (created?.title !== proposal.title || created.reason !== proposal.reason) {
    found.push("The title or the reason is not the one that the audit log recorded.");
  }
  return found;
}
