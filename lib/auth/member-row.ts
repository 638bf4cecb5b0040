import type { Member, Role, Wallet } from "./caller";

/** Every change to members, roles or API tokens takes this lock first. */
export const ACCESS_LOCK = "access";

export const withWallets = { wallets: { orderBy: { linkedAt: "asc" } } } as const;

interface MemberRow {
  id: string;
  name: string;
  roles: string[];
  wallets: { platform: string; address: string }[];
}

export function memberOf({ id, name, roles, wallets }: MemberRow): Member {
  return {
    id,
    name,
    roles: roles as Role[],
    wallets: wallets.map(({ platform, address }) => ({ platform, address }) as Wallet),
  };
}
