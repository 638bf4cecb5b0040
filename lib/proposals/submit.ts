import type { Actor } from "@/lib/audit";
import { actorOfWallet } from "@/lib/auth/wallet-actor";
import { driverOf } from "@/lib/owners/drivers";
import { isPending } from "@/lib/owners/progress";
import type { Db } from "@/lib/db";
import { UserError } from "@/lib/ntt/problem";
import { connectionFor } from "@/lib/tokens/endpoints";
import { submitTransaction } from "@/lib/transactions/submit";
import type { LegAction } from "./prepare";
import { getProposal, legOf } from "./store";
import { legName } from "./story";
import { syncProposal } from "./sync";
import type { Leg, Proposal } from "./types";
import { updateProposal, withLeg } from "./update";

/** The most transaction ids kept for a leg. A wallet that retries sends a few, never dozens. */
const MOST_SENT = 10;

interface NewSignature extends Pick<LegAction, "proposal" | "leg"> {
  data: string;
  /** Who handed it in, which need not be who signed. */
  actor: Actor;
  /** Where it was found, if it was not given in the console. */
  via?: "safe-service";
}

/** Stores a Safe owner's signature, once it recovers to an owner from the stored payload's own hash. */
export function addSignature(db: Db, { proposal: id, leg: legId, data, actor, via }: NewSignature): Promise<Proposal> {
  return updateProposal(db, id, async (proposal, tx) => {
    const leg = legOf(proposal, legId);
    const { payload, progress } = leg;
    const { acceptSignature } = driverOf(payload);
    if (acceptSignature === undefined)
      throw new UserError(`Only a Safe takes signatures, and ${legName(leg)} is not a Safe's.`);
    // Keep a signature that arrives after the threshold is met: it is a spare if another signer is removed.
    if (leg.status !== "voting" && leg.status !== "waiting" && leg.status !== "ready") {
      throw new UserError(`This leg is ${leg.status}, so it takes no more signatures.`, "conflict");
    }
    const unsigned = Array.isArray(progress.actors.sign) ? progress.actors.sign : [];
    const signers = [...unsigned, ...progress.approvals];
    const { signature, record } = await acceptSignature(payload, { data, signers, chain: leg.chain });
    if (leg.signatures.some(({ signer }) => signer === signature.signer)) return { proposal };

    await tx.legSignature.create({ data: { legId, ...signature } });
    const details = { leg: legId, ...record, ...(via ? { via } : { submittedBy: actor }) };
    const signer = await actorOfWallet(tx, signature.signer);
    const summary = via ? `Signed ${legName(leg)} in the Safe Transaction Service` : `Signed ${legName(leg)}`;
    return {
      proposal: withLeg(proposal, { ...leg, signatures: [...leg.signatures, signature] }),
      entry: { actor: signer, kind: "leg.signed", chain: leg.chain, summary, details },
    };
  });
}

/** Records a sent transaction's id as a hint. Its effect is only ever read from the chain. */
function noteSent(db: Db, leg: Leg, transactionId: string, { action, actor }: Submission): Promise<Proposal> {
  return updateProposal(db, leg.proposalId, (proposal) => {
    const current = legOf(proposal, leg.id);
    const { tracking } = current.progress;
    if (tracking.sent?.includes(transactionId)) return { proposal };
    const sent = [...(tracking.sent ?? []), transactionId].slice(-MOST_SENT);
    const summary = `Sent a transaction to ${action} ${legName(leg)}`;
    return {
      proposal: withLeg(proposal, { ...current, progress: { ...current.progress, tracking: { ...tracking, sent } } }),
      entry: { actor, kind: "leg.sent", chain: leg.chain, summary, transactionId, details: { leg: leg.id, action } },
    };
  });
}

interface Submission extends Omit<LegAction, "address"> {
  /** A Safe signature, an EVM transaction's hash, or a signed Solana transaction in base64. */
  result: string;
  actor: Actor;
}

/** Takes what a wallet gave back, then asks the chain where the leg now stands. */
export async function submitAction(db: Db, submission: Submission): Promise<Proposal> {
  const { proposal: id, leg: legId, action, result, actor } = submission;
  const leg = legOf(await getProposal(db, id), legId);
  const sync = (): Promise<Proposal> => syncProposal(db, id, { only: [leg.chain] });
  if (action === "sign") return addSignature(db, { proposal: id, leg: legId, data: result, actor }).then(sync);

  const { transactionId, reverted } = await submitTransaction(await connectionFor(db, leg), {
    result,
    afterSend: (transactionId) => noteSent(db, leg, transactionId, submission),
  });
  const proposal = await sync();
  if (!reverted) return proposal;
  const next = isPending(legOf(proposal, legId).progress.phase)
    ? "Try again: the console first makes a trial run, and says why if that fails. If it passes, keep the gas limit that your wallet suggests."
    : "Another transaction settled this leg first.";
  throw new UserError(
    `${transactionId} was mined on ${leg.chain}, but reverted, so it changed nothing. ${next}`,
    "conflict",
  );
}
