import { appendAudit } from "@/lib/audit";
import { withLock, type Db, type Tx } from "@/lib/db";
import { steadyNow } from "@/lib/runtime/clock";
import { actorOf, can, type MemberCaller, type Scope } from "./caller";
import { CHALLENGE_MS, NONCE_KEPT_MS } from "./challenge";
import { ACCESS_LOCK, memberOf, withWallets } from "./member-row";
import type { Access, SessionEntry } from "./responders";
import { hashSecret, newSecret, SESSION_SECONDS } from "./secret";

/** Starts a session, and gives the cookie's value. */
export async function startSession(
  tx: Tx,
  { id, address }: Pick<MemberCaller, "id" | "address">,
  secret = newSecret().secret,
): Promise<string> {
  await tx.session.deleteMany({ where: { expiresAt: { lt: new Date() } } });
  const expiresAt = new Date(Date.now() + SESSION_SECONDS * 1000);
  await tx.session.create({ data: { hash: hashSecret(secret), memberId: id, address, expiresAt } });
  return secret;
}

async function callerByHash(db: Tx, hash: string): Promise<MemberCaller | null> {
  const row = await db.session.findUnique({
    where: { hash, expiresAt: { gt: new Date() }, member: { removedAt: null } },
    include: { member: { include: withWallets } },
  });
  return row && { type: "member", ...memberOf(row.member), address: row.address };
}

export const sessionCaller = (db: Db, secret: string): Promise<MemberCaller | null> =>
  callerByHash(db, hashSecret(secret));

/** Loads what is needed to recognise responders while the database is down. */
export async function loadAccess(db: Db): Promise<Access> {
  const loadedAt = steadyNow();
  const members = await db.member.findMany({
    where: { removedAt: null, roles: { hasSome: ["responder", "admin"] } },
    include: { ...withWallets, sessions: { where: { expiresAt: { gt: new Date() } } } },
  });
  // A challenge that was used longer ago than this has expired anyway.
  const usedLately = { expiresAt: { gt: new Date(Date.now() + NONCE_KEPT_MS - 2 * CHALLENGE_MS) } };
  const nonces = await db.usedNonce.findMany({ where: usedLately });
  const apiTokens = await db.apiToken.findMany({ where: { revokedAt: null, scopes: { has: "pause" } } });
  return {
    loadedAt,
    responders: members.map(memberOf),
    sessions: members.flatMap(({ sessions }) => sessions),
    usedNonces: nonces.map(({ nonce }) => nonce),
    apiTokens: apiTokens.map(({ hash, createdById, id, name, scopes }) => ({
      ...{ hash, createdById },
      caller: { type: "api-token", id, name, scopes: scopes as Scope[] },
    })),
  };
}

async function writeSignIn(db: Db, entry: Extract<SessionEntry, { type: "signed-in" }>): Promise<void> {
  const { hash, nonce, memberId, address } = entry;
  const at = new Date(entry.at);
  await withLock(db, ACCESS_LOCK, async (tx) => {
    const data = [{ nonce, expiresAt: new Date(Date.now() + NONCE_KEPT_MS) }];
    // Either the sign-in itself got through in the end, or its message had been used already.
    if ((await tx.usedNonce.createMany({ data, skipDuplicates: true })).count === 0) return;
    const row = await tx.member.findUnique({ where: { id: memberId }, include: withWallets });
    if (row === null) return;
    const caller: MemberCaller = { type: "member", ...memberOf(row), address };
    if (caller.wallets.some((wallet) => wallet.address === address) && can(caller, "responder")) {
      const expiresAt = new Date(at.getTime() + SESSION_SECONDS * 1000);
      await tx.session.createMany({ data: [{ hash, memberId, address, expiresAt }], skipDuplicates: true });
    }
    const summary = `${caller.name} signed in while the database was not answering`;
    await appendAudit(tx, { actor: actorOf(caller), at, kind: "session.started", summary });
  });
}

async function writeSignOut(db: Db, { hash, at }: SessionEntry): Promise<void> {
  const caller = await callerByHash(db, hash);
  if (caller === null) return;
  await db.$transaction(async (tx) => {
    const { count } = await tx.session.deleteMany({ where: { hash } });
    if (count === 0) return;
    const summary = `${caller.name} signed out`;
    await appendAudit(tx, { actor: actorOf(caller), at: new Date(at), kind: "session.ended", summary });
  });
}

/** Stores a sign-in or sign-out. Writing the same entry twice changes nothing. */
export function writeSessionEntry(db: Db, entry: SessionEntry): Promise<void> {
  return entry.type === "signed-in" ? writeSignIn(db, entry) : writeSignOut(db, entry);
}
