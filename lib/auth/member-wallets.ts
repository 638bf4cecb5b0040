import { appendAudit, type Actor } from "@/lib/audit";
import { withLock, type Db, type Tx } from "@/lib/db";
import type { Address } from "@/lib/ntt/address";
import { UserError } from "@/lib/ntt/problem";
import { actorOf, type Member, type MemberCaller, type Wallet } from "./caller";
import { ACCESS_LOCK, requireMember } from "./member-row";
import { chainIdName, onChain, parseWallet } from "./wallet";

interface WalletChange {
  /** The member's. */
  id: string;
  address: string;
  caller: MemberCaller;
}

/** A member's wallet, unless the caller is signed in with it: nobody can then take their own way in. */
function changeable({ name, wallets }: Member, { address, caller }: Omit<WalletChange, "id">): Wallet {
  const wanted = parseWallet(address).address;
  const wallet = wallets.find((each) => each.address === wanted);
  if (wallet === undefined) throw new UserError(`${wanted} is not a wallet of ${name}.`, "not-found");
  if (wanted !== caller.address) return wallet;
  throw new UserError("You are signed in with that wallet. Sign in with another, or ask another admin.", "conflict");
}

/** Binds a contract wallet to a chain. Its sessions end, since they may have been begun on another. */
export async function bindWallet(
  tx: Tx,
  { id, name }: Member,
  { address, chainId, actor }: { address: Address; chainId: number; actor: Actor },
): Promise<Member> {
  await tx.memberWallet.update({ where: { address }, data: { chainId } });
  await tx.session.deleteMany({ where: { address } });
  const summary = `The contract wallet ${address} of ${name} now signs in on ${chainIdName(chainId)} alone`;
  await appendAudit(tx, { actor, kind: "member.wallet-bound", summary, details: { id, address, chainId } });
  return requireMember(tx, id);
}

export function setWalletChain(
  db: Db,
  { id, chainId, ...change }: WalletChange & { chainId: number },
): Promise<Member> {
  return withLock(db, ACCESS_LOCK, async (tx) => {
    const member = await requireMember(tx, id);
    const wallet = changeable(member, change);
    if (wallet.chainId === chainId) return member;
    const { address } = onChain(wallet, chainId);
    return bindWallet(tx, member, { address, chainId, actor: actorOf(change.caller) });
  });
}

/** Takes a wallet from a member, and ends its sessions. */
export async function dropWallet(tx: Tx, member: Member, change: Omit<WalletChange, "id">): Promise<Member> {
  const { id, name, wallets } = member;
  const { address } = changeable(member, change);
  if (wallets.length === 1) {
    throw new UserError(`That is the only wallet of ${name}. Remove the member instead, which bars it.`, "conflict");
  }
  await tx.memberWallet.delete({ where: { address } });
  await tx.session.deleteMany({ where: { address } });
  const summary = `Unlinked the wallet ${address} from ${name}`;
  const details = { id, address };
  await appendAudit(tx, { actor: actorOf(change.caller), kind: "member.wallet-unlinked", summary, details });
  return requireMember(tx, id);
}

export function unlinkWallet(db: Db, { id, ...change }: WalletChange): Promise<Member> {
  return withLock(db, ACCESS_LOCK, async (tx) => dropWallet(tx, await requireMember(tx, id), change));
}
