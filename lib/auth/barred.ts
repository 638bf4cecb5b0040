import { appendAudit, type Actor } from "@/lib/audit";
import { withLock, type Db, type Tx } from "@/lib/db";
import type { Address } from "@/lib/ntt/address";
import { UserError } from "@/lib/ntt/problem";
import { revokeApiTokens } from "./api-tokens";
import { actorOf, type Member, type MemberCaller } from "./caller";
import { ACCESS_LOCK, holderOf } from "./member-row";
import { dropWallet } from "./member-wallets";

export interface Barred {
  address: Address;
  /** The name of the member whose removal barred it, or null where an admin barred the address itself. */
  formerMember: string | null;
  /** ISO 8601. */
  barredAt: string;
}

export async function listBarred(db: Tx): Promise<Barred[]> {
  const rows = await db.barredAddress.findMany({
    include: { member: true },
    orderBy: [{ barredAt: "desc" }, { address: "asc" }],
  });
  return rows.map(({ address, member, barredAt }) => ({
    address,
    formerMember: member?.name ?? null,
    barredAt: barredAt.toISOString(),
  }));
}

/** Refuses a barred address. A member who was removed and added again is `formerOwner` of their other wallets. */
export async function requireUnbarred(
  db: Tx,
  address: Address,
  { formerOwner }: { formerOwner?: string } = {},
): Promise<void> {
  const bar = await db.barredAddress.findUnique({ where: { address }, include: { member: true } });
  if (bar === null || bar.memberId === formerOwner) return;
  let why = "is barred from this console. An admin can lift the bar.";
  if (bar.member) {
    const way = bar.member.removedAt
      ? "Ask an admin to add it again"
      : "Sign in with your other wallet, and link it again";
    why = `was removed from this console. ${way}.`;
  }
  throw new UserError(`${address} ${why}`, "forbidden");
}

/** Bars an address, and gives the member that it was taken from, if any. */
export function barAddress(
  db: Db,
  { address, caller }: { address: Address; caller: MemberCaller },
): Promise<Member | null> {
  const actor = actorOf(caller);
  return withLock(db, ACCESS_LOCK, async (tx) => {
    if ((await tx.barredAddress.count({ where: { address, memberId: null } })) > 0) return null;
    const holder = await holderOf(tx, address);
    if (holder) {
      await dropWallet(tx, holder, { address, caller });
      // Whoever had the wallet may have made an API token with it.
      await revokeApiTokens(tx, { where: { createdById: holder.id }, actor });
    }
    await tx.barredAddress.upsert({ where: { address }, create: { address }, update: { memberId: null } });
    const summary = `Barred ${address} from the console`;
    await appendAudit(tx, { actor, kind: "member.address-barred", summary, details: { address } });
    return holder;
  });
}

export function liftBar(db: Db, { address, actor }: { address: Address; actor: Actor }): Promise<void> {
  return withLock(db, ACCESS_LOCK, async (tx) => {
    const { count } = await tx.barredAddress.deleteMany({ where: { address } });
    if (count === 0) throw new UserError(`${address} is not barred.`, "not-found");
    const summary = `Lifted the bar on ${address}`;
    await appendAudit(tx, { actor, kind: "member.bar-lifted", summary, details: { address } });
  });
}
