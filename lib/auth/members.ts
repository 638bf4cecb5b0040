import { appendAudit, type Actor } from "@/lib/audit";
import { withLock, type Db, type Tx } from "@/lib/db";
import { UserError } from "@/lib/ntt/problem";
import { revokeApiTokens } from "./api-tokens";
import { can, ROLES, type Member, type Role, type Wallet } from "./caller";
import { ACCESS_LOCK, holderOf, memberOf, requireMember, withWallets } from "./member-row";
import { requireOwnName } from "./names";
import { onChain, parseWallet } from "./wallet";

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

/** Gives a member a wallet that nobody holds. */
export async function assignWallet(tx: Tx, memberId: string, wallet: Wallet): Promise<void> {
  await tx.barredAddress.deleteMany({ where: { address: wallet.address } });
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
  return requireMember(tx, row.id);
}

async function rename(
  tx: Tx,
  member: Pick<Member, "id" | "name">,
  { name, actor }: { name: string; actor: Actor },
): Promise<void> {
  if (name === member.name) return;
  await tx.member.update({ where: { id: member.id }, data: { name } });
  const details = { id: member.id, before: member.name, after: name };
  await appendAudit(tx, { actor, kind: "member.renamed", summary: `Renamed ${member.name} to ${name}`, details });
}

interface NewMember {
  name: string;
  address: string;
  /** Only for a contract wallet. */
  chainId?: number;
  roles: readonly Role[];
  actor: Actor;
}

/** Adds a member. A removed member's wallet brings that member back, with that wallet alone: another may be stolen. */
export async function addMember(db: Db, { name, address, chainId, roles, actor }: NewMember): Promise<Member> {
  const wallet = onChain(parseWallet(address), chainId);
  return withLock(db, ACCESS_LOCK, async (tx) => {
    const refusal = (message: string): UserError => new UserError([{ path: "address", message }], "conflict");
    const holder = await holderOf(tx, wallet.address);
    if (holder) throw refusal(`That wallet already belongs to ${holder.name}. Change their roles instead.`);
    const bar = await tx.barredAddress.findUnique({ where: { address: wallet.address }, include: { member: true } });
    if (bar?.member === null) throw refusal("That address is barred. Lift the bar first, under Settings, Members.");

    const former = bar?.member.removedAt ? bar.member : null;
    if (former) {
      await tx.member.update({ where: { id: former.id }, data: { removedAt: null, roles: roleSet(roles) } });
      await assignWallet(tx, former.id, wallet);
      await rename(tx, former, { name, actor });
    }
    const member = await (former ? requireMember(tx, former.id) : insertMember(tx, { name, wallet, roles }));
    const summary = `Added ${name} (${wallet.address}) ${former ? "again, " : ""}as ${member.roles.join(", ")}`;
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
    if (name !== before.name && actor.type === "member" && actor.id === id) await requireOwnName(tx, before, name);
    await withdraw(tx, before, { roles, actor });
    await tx.member.update({ where: { id }, data: { roles } });
    await rename(tx, before, { name, actor });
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

/** Ends a member's access, and bars their wallets. `into` is the member who they turn out to be. */
export async function retireMember(
  tx: Tx,
  member: Member,
  { actor, into }: { actor: Actor; into?: Member },
): Promise<void> {
  const { id: memberId, name, wallets } = member;
  await withdraw(tx, member, { roles: [], actor });
  await tx.member.update({ where: { id: memberId }, data: { removedAt: new Date() } });
  await tx.memberWallet.deleteMany({ where: { memberId } });
  await tx.barredAddress.createMany({ data: wallets.map(({ address }) => ({ address, memberId })) });
  const summary = into ? `Merged the viewer ${name} into ${into.name}` : `Removed ${name}`;
  await appendAudit(tx, { actor, kind: "member.removed", summary, details: { member, into: into?.id } });
}

export async function removeMember(db: Db, { id, actor }: { id: string; actor: Actor }): Promise<void> {
  await withLock(db, ACCESS_LOCK, async (tx) => retireMember(tx, await requireMember(tx, id), { actor }));
}
