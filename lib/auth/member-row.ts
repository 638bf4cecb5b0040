import type { Tx } from "@/lib/db";
import type { Address } from "@/lib/ntt/address";
import { UserError } from "@/lib/ntt/problem";
import type { Member, Role, Wallet } from "./caller";

/** Every change to members, roles or API tokens takes this lock first. */
export const ACCESS_LOCK = "access";

export const withWallets = { wallets: { orderBy: { linkedAt: "asc" } } } as const;

interface MemberRow {
  id: string;
  name: string;
  roles: string[];
  wallets: { platform: string; address: string; chainId: bigint | null }[];
}

export function memberOf({ id, name, roles, wallets }: MemberRow): Member {
  return {
    id,
    name,
    roles: roles as Role[],
    wallets: wallets.map(
      ({ platform, address, chainId }) =>
        ({ platform, address, ...(chainId !== null && { chainId: Number(chainId) }) }) as Wallet,
    ),
  };
}

/** The member whose wallet this is. */
export async function holderOf(db: Tx, address: Address): Promise<Member | null> {
  const row = await db.member.findFirst({ where: { wallets: { some: { address } } }, include: withWallets });
  return row && memberOf(row);
}

export async function requireMember(db: Tx, id: string): Promise<Member> {
  const row = await db.member.findUnique({ where: { id, removedAt: null }, include: withWallets });
  if (row === null) throw new UserError("There is no such member. They may have been removed.", "not-found");
  return memberOf(row);
}
