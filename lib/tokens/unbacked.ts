import type { Tx } from "@/lib/db";
import type { Stage } from "@/lib/ntt/transfers/transfer";
import type { Trip } from "@/lib/ntt/tripwire/trip";
import type { StandingUnbacked, Unbacked } from "@/lib/ntt/tripwire/unbacked";

const rule = "unbacked-delivery";

interface Row {
  tokenSlug: string;
  incidentId: number;
  data: string;
}

const unbackedOf = ({ tokenSlug, incidentId, data }: Row): Unbacked => ({
  ...(JSON.parse(data) as Trip),
  token: tokenSlug,
  incident: incidentId,
});

/** The trips of those of these transfers that are unbacked, by `arrivalId`. */
export async function unbackedAmong(
  db: Tx,
  tokenSlug: string,
  transfers: { arrivalId: string | null }[],
): Promise<Map<string | null, Unbacked>> {
  const ids = transfers.flatMap(({ arrivalId }) => arrivalId ?? []);
  const rows = ids.length === 0 ? [] : await db.trip.findMany({ where: { tokenSlug, rule, arrivalId: { in: ids } } });
  return new Map(rows.map((row) => [row.arrivalId, unbackedOf(row)]));
}

/** As many of a token's unbacked transfers as a list can show, newest first. */
export async function latestUnbacked(db: Tx, tokenSlug: string): Promise<Unbacked[]> {
  return (await db.trip.findMany({ where: { tokenSlug, rule }, orderBy: { at: "desc" }, take: 5_000 })).map(unbackedOf);
}

/** The unbacked transfers, of one token or of all, whose incident is open or that could still be released. Oldest first. */
export async function standingUnbacked(db: Tx, tokenSlug: string | null = null): Promise<StandingUnbacked[]> {
  // With no row of its own, a transfer may be held until a scan that came after its trip has found nothing.
  const rows = await db.$queryRaw<(Row & { stage: Stage | null })[]>`
    SELECT t."tokenSlug", t."incidentId", t.data, x.stage
    FROM "Trip" t
    JOIN "Incident" i ON i.id = t."incidentId"
    LEFT JOIN "Transfer" x ON x."tokenSlug" = t."tokenSlug" AND x."arrivalId" = t."arrivalId"
    WHERE t.rule = ${rule} AND (${tokenSlug}::text IS NULL OR t."tokenSlug" = ${tokenSlug})
      AND (i."closedAt" IS NULL OR x.stage IN ('queued-inbound', 'attesting') OR (x.id IS NULL AND NOT EXISTS (
        SELECT 1 FROM "TransferScan" s
        WHERE s."tokenSlug" = t."tokenSlug" AND s.chain = t.data::json ->> 'chain' AND s."scannedAt" > t.at)))
    ORDER BY t.at, t.key`;
  return rows.map(({ stage, ...row }) => ({
    ...unbackedOf(row),
    stage,
    held: stage === null || stage === "queued-inbound" || stage === "attesting",
  }));
}

/** The unbacked transfers that were held when they were found, and that have been paid since a time. Oldest first. */
export async function releasedUnbacked(db: Tx, tokenSlug: string, since: Date): Promise<Unbacked[]> {
  const rows = await db.$queryRaw<Row[]>`
    SELECT t."tokenSlug", t."incidentId", t.data
    FROM "Trip" t
    JOIN "Transfer" x ON x."tokenSlug" = t."tokenSlug" AND x."arrivalId" = t."arrivalId"
    WHERE t.rule = ${rule} AND t."tokenSlug" = ${tokenSlug} AND x.stage = 'delivered' AND x.at > ${since}
    ORDER BY t.at, t.key`;
  return rows.map(unbackedOf).filter(({ wasHeld }) => wasHeld);
}
