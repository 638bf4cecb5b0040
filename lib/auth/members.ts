import { appendAudit, type Actor } from "@/lib/audit";
import { withLock, type Db, type Tx } from "@/lib/db";
import { UserError } from "@/lib/ntt/problem";
import { revokeApiTokens } from "./api-tokens";
import { can, ROLES, type Member, type Role, type Wallet } from "./caller";
import { ACCESS_LOCK, memberOf, withWallets } from "./member-row";
import { parseWallet } from "./wallet";

export async function listMembers(db: Tx): Promise<Member[]> {
  const rows = await db.member.findMany({
    where: { removedAt: null },
    include: withWallets,
    orderBy: { createdAt: "asc" },
  });
  return rows.map(memberOf);
}

export function countAdmins(db: Tx): Promise<number> {
  return db.member.count({ where: { removedAt: null, roles: { has: "admin" } } });
}

/** The member whose wallet this is, or was when they were removed. */
export async function holderOfWallet(
  db: Tx,
  { address }: Wallet,
): Promise<{ member: Member; removed: boolean } | null> {
  const row = await db.member.findFirst({ where: { wallets: { some: { address } } }, include: withWallets });
  return row && { member: memberOf(row), removed: row.removedAt !== null };
}

export async function requireMember(db: Tx, id: string): Promise<Member> {
  const row = await db.member.findUnique({ where: { id, removedAt: null }, include: withWallets });
  if (row === null) throw new UserError("There is no such member. They may have been removed.", "not-found");
  return memberOf(row);
}

/** Gives a wallet to a member, taking it from whoever had it. */
export async function assignWallet(tx: Tx, memberId: string, wallet: Wallet): Promise<void> {
  await tx.memberWallet.deleteMany({ where: { address: wallet.address } });
  await tx.memberWallet.create({ data: { ...wallet, memberId } });
}

function roleSet(roles: readonly Role[]): Role[] {
  if (roles.length > 0) return ROLES.filter((role) => roles.includes(role));
  throw new UserError([
    { path: "roles", message: "Choose at least one role. To take all access away, remove the member." },
  ]);
}

export async function insertMember(
  tx: Tx,
  { name, wallet, roles }: { name: string; wallet: Wallet; roles: readonly Role[] },
): Promise<Member> {
  const row = await tx.member.create({ data: { name, roles: roleSet(roles) } });
  await assignWallet(tx, row.id, wallet);
  return memberOf({ ...row, wallets: [wallet] });
}

/** Adds a member. It is also the one way back for a removed member's wallet. */
export async function addMember(
  db: Db,
  { name, address, roles, actor }: { name: string; address: string; roles: readonly Role[]; actor: Actor },
): Promise<Member> {
  const wallet = parseWallet(address);
  return withLock(db, ACCESS_LOCK, async (tx) => {
    const holder = await holderOfWallet(tx, wallet);
    if (holder && !holder.removed) {
      const message = `That wallet already belongs to ${holder.member.name}. Change their roles instead.`;
      throw new UserError([{ path: "address", message }], "conflict");
    }
    const member = await insertMember(tx, { name, wallet, roles });
    const summary = `Added ${name} (${wallet.address}) as ${member.roles.join(", ")}`;
    await appendAudit(tx, { actor, kind: "member.added", summary, details: { member } });
    return member;
  });
}

/** Revokes the access that depended on a member's lost roles: their sessions, and an admin's API tokens. */
async function withdraw(tx: Tx, member: Member, { roles, actor }: { roles: Role[]; actor: Actor }): Promise<void> {
  const lost = member.roles.filter((role) => !can({ roles }, role));
  if (lost.length === 0) return;
  if (lost.includes("admin")) {
    if ((await countAdmins(tx)) === 1) {
      throw new UserError(`${member.name} is the last admin. Make another admin first.`, "conflict");
    }
    // The admin saw each API token's secret, and could otherwise keep their access through one.
    await revokeApiTokens(tx, { where: { createdById: member.id }, actor });
  }
  await tx.session.deleteMany({ where: { memberId: member.id } });
}

export async function updateMember(
  db: Db,
  { id, actor, ...wanted }: { id: string; name?: string; roles?: readonly Role[]; actor: Actor },
): Promise<Member> {
  return withLock(db, ACCESS_LOCK, async (tx) => {
    const before = await requireMember(tx, id);
    const name = wanted.name ?? before.name;
    const roles = roleSet(wanted.roles ?? before.roles);
    await withdraw(tx, before, { roles, actor });
    await tx.member.update({ where: { id }, data: { name, roles } });
    if (name !== before.name) {
      const details = { id, before: before.name, after: name };
      await appendAudit(tx, { actor, kind: "member.renamed", summary: `Renamed ${before.name} to ${name}`, details });
    }
    if (roles.join() !== before.roles.join()) {
      const summary = `Changed the roles of ${name} from ${before.roles.join(", ")} to ${roles.join(", ")}`;
      await appendAudit(tx, {
        actor,
        kind: "member.roles-changed",
        summary,
        details: { id, before: before.roles, after: roles },
      });
    }
    return { ...before, name, roles };
  });
}

/** Marks a member removed, and ends their access. */
export async function retireMember(tx: Tx, member: Member, actor: Actor): Promise<void> {
  await withdraw(tx, member, { roles: [], actor });
  await tx.member.update({ where: { id: member.id }, data: { removedAt: new Date() } });
  await appendAudit(tx, { actor, kind: "member.removed", summary: `Removed ${member.name}`, details: { member } });
}

export async function removeMember(db: Db, { id, actor }: { id: string; actor: Actor }): Promise<void> {
  await withLock(db, ACCESS_LOCK, async (tx) => retireMember(tx, await requireMember(tx, id), actor));
}
