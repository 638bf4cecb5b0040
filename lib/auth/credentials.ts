import type { Db } from "@/lib/db";
import { UserError } from "@/lib/ntt/problem";
import type { Caller, Credentials, Scope } from "./caller";
import { hashSecret } from "./secret";
import { sessionCaller } from "./sessions";

/** Looks up the caller that these credentials belong to. */
export async function callerOf(db: Db, { type, secret }: Credentials): Promise<Caller | null> {
  if (type === "session") return sessionCaller(db, secret);
  const token = await db.apiToken.findUnique({ where: { hash: hashSecret(secret), revokedAt: null } });
  if (token === null) {
    throw new UserError("That API token is unknown or was revoked. Ask an admin for a new one.", "unauthenticated");
  }
  const { id, name, scopes, lastUsedAt } = token;
  if (Date.now() - (lastUsedAt?.getTime() ?? 0) > 60_000) {
    await db.apiToken.update({ where: { id }, data: { lastUsedAt: new Date() } });
  }
  return { type, id, name, scopes: scopes as Scope[] };
}
