import { appendAudit } from "@/lib/audit";
import type { Db, Tx } from "@/lib/db";
import { UserError } from "@/lib/ntt/problem";
import { log } from "@/lib/runtime/log";
import { singleton } from "@/lib/runtime/singleton";
import { actorOf, can, type MemberCaller } from "./caller";
import { memberOf, withWallets } from "./member-row";
import { hashSecret, newSecret } from "./secret";

export const SESSION_SECONDS = 7 * 86_400;
/** How long the database's last word on a responder's session stands while the database fails. */
const REMEMBERED_MS = 24 * 3_600_000;
/** How long the database is given to answer, for a session that is remembered and for one that is not. */
const PATIENCE_MS = { remembered: 1000, unknown: 15_000 };

/** Responders' sessions, by hash. */
const remembered = () => singleton("sessions", () => new Map<string, { caller: MemberCaller; until: number }>());

/** Reads the live sessions among `hashes`, or all of them, and brings memory into line with the answer. */
async function load(db: Tx, hashes?: string[]): Promise<MemberCaller[]> {
  const asked = hashes ?? [...remembered().keys()];
  const rows = await db.session.findMany({
    where: { hash: { in: hashes }, expiresAt: { gt: new Date() }, member: { removedAt: null } },
    include: { member: { include: withWallets } },
  });
  for (const hash of asked) remembered().delete(hash);
  return rows.map(({ hash, member, address, expiresAt }) => {
    const caller: MemberCaller = { type: "member", ...memberOf(member), address };
    const until = Math.min(expiresAt.getTime(), Date.now() + REMEMBERED_MS);
    if (can(caller, "responder")) remembered().set(hash, { caller, until });
    return caller;
  });
}

/** Refreshes memory for every responder, including those who signed in through another process or before a restart. */
export async function rememberSessions(db: Db): Promise<void> {
  await load(db);
}

/** Starts a session, and gives the cookie's value. */
export async function startSession(tx: Tx, { id, address }: Pick<MemberCaller, "id" | "address">): Promise<string> {
  const { secret, hash } = newSecret();
  await tx.session.deleteMany({ where: { expiresAt: { lt: new Date() } } });
  const expiresAt = new Date(Date.now() + SESSION_SECONDS * 1000);
  await tx.session.create({ data: { hash, memberId: id, address, expiresAt } });
  return secret;
}

export async function sessionCaller(db: Db, secret: string): Promise<MemberCaller | null> {
  return (await load(db, [hashSecret(secret)]))[0] ?? null;
}

/** As `sessionCaller`, but a responder is recognised from memory when the database throws or hangs. */
export async function sessionCallerDespiteOutage(
  getDb: () => Promise<Db>,
  secret: string,
): Promise<MemberCaller | null> {
  const recall = () => {
    const known = remembered().get(hashSecret(secret));
    return known !== undefined && known.until > Date.now() ? known.caller : null;
  };
  let timer: NodeJS.Timeout | undefined;
  const timeout = new Promise<never>((_resolve, reject) => {
    const patience = recall() === null ? PATIENCE_MS.unknown : PATIENCE_MS.remembered;
    timer = setTimeout(() => reject(new Error("The database did not answer in time.")), patience);
  });
  try {
    return await Promise.race([timeout, (async () => sessionCaller(await getDb(), secret))()]);
  } catch (error) {
    log.warn({ error }, "Could not check a session against the database");
    const caller = recall();
    if (caller !== null) return caller;
    const message =
      "The database is not answering, so your session cannot be checked. To pause, run `ntt-console pause` with a pause kit.";
    throw new UserError(message, "unavailable");
  } finally {
    clearTimeout(timer);
  }
}

export async function signOut(db: Db, secret: string): Promise<void> {
  const caller = await sessionCaller(db, secret);
  if (caller === null) return;
  const hash = hashSecret(secret);
  await db.$transaction(async (tx) => {
    const { count } = await tx.session.deleteMany({ where: { hash } });
    if (count === 0) return;
    await appendAudit(tx, { actor: actorOf(caller), kind: "session.ended", summary: `${caller.name} signed out` });
  });
  remembered().delete(hash);
}

/** Drops a member's sessions from memory. Call it once their deletion has committed. */
export function forgetSessions(memberId: string): void {
  for (const [hash, { caller }] of remembered()) if (caller.id === memberId) remembered().delete(hash);
}
