import { appendAudit, type Actor } from "@/lib/audit";
import { lock, type Db, type Tx } from "@/lib/db";
import { UserError } from "@/lib/ntt/problem";
import { actorOf, SCOPES, type MemberCaller, type Scope } from "./caller";
import { ACCESS_LOCK } from "./member-row";
import { newSecret } from "./secret";

export interface ApiToken {
  id: string;
  name: string;
  scopes: Scope[];
  /** The name of the admin who made it. */
  createdBy: string;
  /** ISO 8601, as is `lastUsedAt`, which is good to a minute. */
  createdAt: string;
  lastUsedAt: string | null;
}

export async function listApiTokens(db: Tx): Promise<ApiToken[]> {
  const rows = await db.apiToken.findMany({
    where: { revokedAt: null },
    include: { createdBy: true },
    orderBy: { createdAt: "asc" },
  });
  return rows.map(({ id, name, scopes, createdBy, createdAt, lastUsedAt }) => ({
    id,
    name,
    scopes: scopes as Scope[],
    createdBy: createdBy.name,
    createdAt: createdAt.toISOString(),
    lastUsedAt: lastUsedAt?.toISOString() ?? null,
  }));
}

/** Creates an API token. Its secret is returned this once, and cannot be recovered. */
export async function createApiToken(
  db: Db,
  { name, scopes: wanted, admin }: { name: string; scopes: readonly Scope[]; admin: MemberCaller },
): Promise<{ id: string; secret: string }> {
  const { secret, hash } = newSecret("ntt_");
  const scopes = SCOPES.filter((scope) => wanted.includes(scope));
  return db.$transaction(async (tx) => {
    // Take the lock, so that an admin who is being removed at this moment cannot leave a token behind.
    await lock(tx, ACCESS_LOCK);
    const admins = await tx.member.count({ where: { id: admin.id, removedAt: null, roles: { has: "admin" } } });
    if (admins === 0) throw new UserError("Only an admin can make an API token.", "forbidden");
    const { id } = await tx.apiToken.create({ data: { name, scopes, hash, createdById: admin.id } });
    const summary = `Made the API token "${name}", which can ${scopes.join(" and ")}`;
    await appendAudit(tx, { actor: actorOf(admin), kind: "api-token.created", summary, details: { id, scopes } });
    return { id, secret };
  });
}

/** Revokes the live tokens that match, and says how many there were. */
export async function revokeApiTokens(
  tx: Tx,
  { where, actor }: { where: { id: string } | { createdById: string }; actor: Actor },
): Promise<number> {
  await lock(tx, ACCESS_LOCK);
  const revoked = await tx.apiToken.updateManyAndReturn({
    where: { ...where, revokedAt: null },
    data: { revokedAt: new Date() },
  });
  for (const { id, name } of revoked) {
    await appendAudit(tx, {
      actor,
      kind: "api-token.revoked",
      summary: `Revoked the API token "${name}"`,
      details: { id },
    });
  }
  return revoked.length;
}
