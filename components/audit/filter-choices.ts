import type { Db } from "@/lib/db";
import type { TokenConfig } from "@/lib/tokens/config";
import type { FilterChoices } from "./audit-filters";

/** The prefixes of the log's entry kinds. Skipping along the index takes one lookup each, however long the log is. */
async function listFamilies(db: Db): Promise<string[]> {
  const rows = await db.$queryRaw<{ area: string }[]>`
    WITH RECURSIVE found(area) AS (
      SELECT min(area) FROM "AuditEntry"
      UNION ALL
      SELECT (SELECT min(area) FROM "AuditEntry" WHERE area > found.area) FROM found WHERE found.area IS NOT NULL
    )
    SELECT area FROM found WHERE area IS NOT NULL`;
  return rows.map(({ area }) => area);
}

const familyLabels: Record<string, string> = {
  "alert-channel": "Alert channel",
  "api-token": "API token",
  change: "Unexplained change",
  endpoint: "RPC endpoint",
  finding: "Critical finding",
  leg: "Signing and execution",
};

export async function filterChoices(db: Db, tokens: TokenConfig[]): Promise<FilterChoices> {
  const [members, families] = await Promise.all([
    db.member.findMany({ orderBy: [{ removedAt: { sort: "desc", nulls: "first" } }, { createdAt: "asc" }] }),
    listFamilies(db),
  ]);
  const chains = new Set(tokens.flatMap(({ deployment }) => deployment.chains.map(({ chain }) => chain)));
  return {
    token: tokens.map(({ slug, name }) => [slug, name]),
    chain: [...chains].sort().map((chain) => [chain, chain]),
    actor: [
      ...members.map(({ id, name, removedAt }): [string, string] => [id, removedAt ? `${name} (removed)` : name]),
      ["api-token", "Any API token"],
      ["chain", "Seen on chain"],
      ["system", "The console"],
    ],
    kind: families.map((family) => [family, familyLabels[family] ?? family.charAt(0).toUpperCase() + family.slice(1)]),
  };
}
