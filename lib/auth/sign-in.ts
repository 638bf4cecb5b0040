import { appendAudit } from "@/lib/audit";
import { defaultName } from "@/lib/audit/default-name";
import { withLock, type Db, type Tx } from "@/lib/db";
import { UserError } from "@/lib/ntt/problem";
import { requireUnbarred } from "./barred";
import { actorOf, type Member, type Wallet } from "./caller";
import { spendChallenge } from "./challenge";
import { ACCESS_LOCK, requireMember } from "./member-row";
import { insertMember } from "./members";
import { provenHolder, prove, type Proof, type Proven } from "./proof";
import { startSession } from "./sessions";
import { isLiveSetupLink } from "./setup-link";

const asActor = (member: Member, { address }: Wallet) => actorOf({ type: "member", ...member, address });

/** The member that a verified wallet signs in as, created first if necessary. */
async function admit(tx: Tx, proven: Proven, setup: string | undefined): Promise<Member> {
  const { wallet, signer } = proven;
  await requireUnbarred(tx, wallet.address);
  const known = await provenHolder(tx, proven);
  if (await isLiveSetupLink(tx, setup)) {
    const { id } = known ?? (await insertMember(tx, { name: defaultName(wallet.address), wallet, roles: ["admin"] }));
    await tx.member.update({ where: { id }, data: { roles: ["admin"] } });
    await tx.setupLink.deleteMany();
    const member = await requireMember(tx, id);
    const summary = `${wallet.address} became the first admin through the setup link`;
    await appendAudit(tx, { actor: asActor(member, wallet), kind: "setup.completed", summary, details: { member } });
    return member;
  }
  if (known) return known;
  if (!signer) {
    const message =
      setup === undefined
        ? `${wallet.address} is not a member of this console. Ask an admin to add it.`
        : "That setup link was already used, or has expired. Ask an admin to add you; if there is none, restart the console for a new link.";
    throw new UserError(message, "forbidden");
  }
  const member = await insertMember(tx, { name: defaultName(wallet.address), wallet, roles: ["viewer"] });
  const summary = `${wallet.address} joined as a viewer, since it signs for a managed multisig, or is proposed to`;
  await appendAudit(tx, { actor: asActor(member, wallet), kind: "member.joined", summary, details: { member } });
  return member;
}

/** Starts a session for whoever signed a challenge. `secret` is the cookie's value. */
export async function signIn(db: Db, { secret, ...proof }: Proof & { secret: string }): Promise<Member> {
  const proven = await prove(db, proof, { invited: await isLiveSetupLink(db, proof.setup) });
  const { wallet } = proven;
  return withLock(db, ACCESS_LOCK, async (tx) => {
    const member = await admit(tx, proven, proof.setup);
    await spendChallenge(tx, proven);
    await startSession(tx, { id: member.id, address: wallet.address }, secret);
    await appendAudit(tx, {
      actor: asActor(member, wallet),
      kind: "session.started",
      summary: `${member.name} signed in`,
    });
    return member;
  });
}
