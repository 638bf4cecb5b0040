import { appendAudit } from "@/lib/audit";
import { withLock, type Db, type Tx } from "@/lib/db";
import { consoleUrl } from "@/lib/runtime/settings";
import { ACCESS_LOCK } from "./member-row";
import { countAdmins } from "./members";
import { hashSecret, newSecret } from "./secret";

const LIFETIME_MS = 24 * 3_600_000;

/** A one-time URL, valid for a day, that creates the first admin. Null once there is an admin. */
export async function issueSetupLink(db: Db): Promise<string | null> {
  return withLock(db, ACCESS_LOCK, async (tx) => {
    if ((await countAdmins(tx)) > 0) return null;
    const { secret, hash } = newSecret();
    await tx.setupLink.create({ data: { hash, expiresAt: new Date(Date.now() + LIFETIME_MS) } });
    const summary = "Issued a link that makes the first admin";
    await appendAudit(tx, { actor: { type: "system" }, kind: "setup.link-issued", summary });
    return `${consoleUrl()}/sign-in?setup=${secret}`;
  });
}

/** Links stop working once an admin exists, and the last admin cannot be removed, so each works at most once. */
export async function isLiveSetupLink(db: Tx, secret: string | undefined): Promise<boolean> {
  if (secret === undefined || (await countAdmins(db)) > 0) return false;
  return (await db.setupLink.count({ where: { hash: hashSecret(secret), expiresAt: { gt: new Date() } } })) > 0;
}
