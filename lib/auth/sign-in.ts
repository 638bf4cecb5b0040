import { appendAudit } from "@/lib/audit";
import { withLock, type Db, type Tx } from "@/lib/db";
import type { Address } from "@/lib/ntt/address";
import { UserError } from "@/lib/ntt/problem";
import { keysOf } from "@/lib/platforms";
import type { RateLimiter } from "@/lib/runtime/rate-limit";
import type { SignedText } from "@/lib/signers/signer";
import { actorOf, type Member, type MemberCaller, type Wallet } from "./caller";
import { readChallenge, signedByKey, spendChallenge, type Challenge, type ContractVerifier } from "./challenge";
import { ACCESS_LOCK } from "./member-row";
import { assignWallet, holderOfWallet, insertMember, requireMember, retireMember } from "./members";
import { startSession } from "./sessions";
import { isLiveSetupLink } from "./setup-link";

interface Proof extends SignedText {
  origin: string;
  message: string;
  verifyContract: ContractVerifier;
  rateLimiter: RateLimiter;
}

/** Checks a signed message. A contract wallet costs an RPC request, so one is asked only if `mayAsk` agrees. */
async function prove(proof: Proof, mayAsk: (wallet: Wallet) => Promise<boolean>): Promise<Challenge> {
  const { origin, message, signature, verifyContract } = proof;
  const challenge = readChallenge(message, origin);
  if (await signedByKey(challenge, proof)) return challenge;
  const { wallet, chainId } = challenge;
  if ((await keysOf(wallet.platform)).signedByContract !== null && (await mayAsk(wallet))) {
    if (!proof.rateLimiter.allows(`contract-wallet:${wallet.address}`, { perMinute: 30 })) {
      throw new UserError("There were too many attempts for that wallet. Try again in a minute.", "unavailable");
    }
    if (await verifyContract({ address: wallet.address, chainId, message, signature })) return challenge;
  }
  throw new UserError(
    `That signature is not from ${wallet.address}. Sign with that wallet. A contract wallet must be a member, on a chain that the console has an RPC URL for.`,
    "unauthenticated",
  );
}

const removed = ({ address }: Wallet) =>
  new UserError(`${address} was removed from this console. Ask an admin to add it again.`, "forbidden");

const asActor = (member: Member, { address }: Wallet) => actorOf({ type: "member", ...member, address });

const defaultName = ({ address }: Wallet) => `${address.slice(0, 6)}…${address.slice(-4)}`;

/** The member that a verified wallet signs in as, created first if necessary. */
async function admit(tx: Tx, wallet: Wallet, { setup, signer }: { setup?: string; signer: boolean }): Promise<Member> {
  const holder = await holderOfWallet(tx, wallet);
  const known = holder && !holder.removed ? holder.member : null;
  if (await isLiveSetupLink(tx, setup)) {
    const { id } = known ?? (await insertMember(tx, { name: defaultName(wallet), wallet, roles: ["admin"] }));
    await tx.member.update({ where: { id }, data: { roles: ["admin"] } });
    await tx.setupLink.deleteMany();
    const member = await requireMember(tx, id);
    const summary = `${wallet.address} became the first admin through the setup link`;
    await appendAudit(tx, { actor: asActor(member, wallet), kind: "setup.completed", summary, details: { member } });
    return member;
  }
  if (known) return known;
  if (holder) throw removed(wallet);
  if (!signer) {
    const message =
      setup === undefined
        ? `${wallet.address} is not a member of this console. Ask an admin to add it.`
        : "That setup link was already used, or has expired. Ask an admin to add you; if there is none, restart the console for a new link.";
    throw new UserError(message, "forbidden");
  }
  const member = await insertMember(tx, { name: defaultName(wallet), wallet, roles: ["viewer"] });
  const summary = `${wallet.address} joined as a viewer, since it signs for a managed multisig`;
  await appendAudit(tx, { actor: asActor(member, wallet), kind: "member.joined", summary, details: { member } });
  return member;
}

/** Starts a session for whoever signed a challenge. `secret` is the cookie's value. */
export async function signIn(
  db: Db,
  {
    setup,
    secret,
    isMultisigSigner,
    ...proof
  }: Proof & { setup?: string; secret: string; isMultisigSigner(address: Address): Promise<boolean> },
): Promise<Member> {
  const challenge = await prove(
    proof,
    async (wallet) =>
      (await holderOfWallet(db, wallet)) !== null ||
      (await isLiveSetupLink(db, setup)) ||
      isMultisigSigner(wallet.address),
  );
  const { wallet } = challenge;
  const signer = (await holderOfWallet(db, wallet)) === null && (await isMultisigSigner(wallet.address));
  return withLock(db, ACCESS_LOCK, async (tx) => {
    const member = await admit(tx, wallet, { setup, signer });
    await spendChallenge(tx, challenge);
    await startSession(tx, { id: member.id, address: wallet.address }, secret);
    await appendAudit(tx, {
      actor: asActor(member, wallet),
      kind: "session.started",
      summary: `${member.name} signed in`,
    });
    return member;
  });
}

/** Adds the wallet that signed a challenge to the caller's own. */
export async function linkWallet(db: Db, { caller, ...proof }: Proof & { caller: MemberCaller }): Promise<Member> {
  const challenge = await prove(proof, async () => true);
  const { wallet } = challenge;
  const actor = actorOf(caller);
  return withLock(db, ACCESS_LOCK, async (tx) => {
    await spendChallenge(tx, challenge);
    const holder = await holderOfWallet(tx, wallet);
    if (holder?.removed) throw removed(wallet);
    if (holder?.member.id === caller.id) return holder.member;
    if (holder) {
      // A multisig signer who signed in with this wallet earlier got a separate viewer account. It is the same person.
      const { name, roles, wallets } = holder.member;
      if (wallets.length > 1 || roles.join() !== "viewer") {
        throw new UserError(
          `That wallet belongs to ${name}. Only a viewer with one wallet can be merged into you.`,
          "conflict",
        );
      }
      await retireMember(tx, holder.member, actor);
    }
    await assignWallet(tx, caller.id, wallet);
    const summary = `${caller.name} linked the wallet ${wallet.address}`;
    await appendAudit(tx, { actor, kind: "member.wallet-linked", summary, details: wallet });
    return requireMember(tx, caller.id);
  });
}
