import { appendAudit } from "@/lib/audit";
import { isDefaultName } from "@/lib/audit/default-name";
import { withLock, type Db } from "@/lib/db";
import { UserError } from "@/lib/ntt/problem";
import { requireUnbarred } from "./barred";
import { actorOf, type Member, type MemberCaller } from "./caller";
import { spendChallenge } from "./challenge";
import { ACCESS_LOCK, requireMember } from "./member-row";
import { assignWallet, retireMember } from "./members";
import { prove, provenHolder, type Proof } from "./proof";

function requireMergeable({ name, roles, wallets }: Member, { agreed }: { agreed: boolean }): void {
  if (wallets.length > 1 || roles.join() !== "viewer") {
    const message = `That wallet belongs to ${name}. They or an admin must unlink it first: only a viewer with one wallet can be merged into you.`;
    throw new UserError(message, "conflict");
  }
  // A signer who only signed in with this wallet once got a viewer with no name. Nobody is lost with it.
  if (agreed || isDefaultName(name)) return;
  const message = `That is the only wallet of the viewer ${name}. Linking it merges them into you, and removes them as a member.`;
  throw new UserError([{ path: "merge", message }], "conflict");
}

/** Adds the wallet that signed a challenge to the caller's own. `merged` is the viewer that it belonged to. */
export async function linkWallet(
  db: Db,
  { caller, merge = false, ...proof }: Proof & { caller: MemberCaller; merge?: boolean },
): Promise<{ member: Member; merged: Member | null }> {
  const proven = await prove(db, proof, { invited: true });
  const { wallet } = proven;
  const actor = actorOf(caller);
  return withLock(db, ACCESS_LOCK, async (tx) => {
    // The caller may have been removed while the signature was checked.
    const into = await requireMember(tx, caller.id);
    await spendChallenge(tx, proven);
    await requireUnbarred(tx, wallet.address, { formerOwner: caller.id });
    const holder = await provenHolder(tx, proven);
    if (holder?.id === caller.id) return { member: holder, merged: null };
    if (holder) {
      requireMergeable(holder, { agreed: merge });
      await retireMember(tx, holder, { actor, into });
    }
    await assignWallet(tx, caller.id, wallet);
    const summary = `${caller.name} linked the wallet ${wallet.address}`;
    await appendAudit(tx, { actor, kind: "member.wallet-linked", summary, details: wallet });
    return { member: await requireMember(tx, caller.id), merged: holder };
  });
}
