import { zeroHash } from "viem";
import { appendAudit, type Actor } from "@/lib/audit";
import { isDriven } from "@/lib/owners";
import { nonceOf, payloadCodecOf } from "@/lib/owners/codecs";
import { driverFor } from "@/lib/owners/drivers";
import { helpers, type HelperOffer } from "@/lib/owners/helpers";
import { reservedNonces } from "@/lib/owners/safe/queue/legs";
import { wrapCalls } from "@/lib/owners/wrappers";
import type { Db, Tx } from "@/lib/db";
import type { Address } from "@/lib/ntt/address";
import { UserError } from "@/lib/ntt/problem";
import type { ChainState } from "@/lib/ntt/state";
import { toStoredJson } from "@/lib/ntt/stored-json";
import { getToken } from "@/lib/tokens/config";
import { connectionFor } from "@/lib/tokens/endpoints";
import { refreshObservation } from "@/lib/tokens/readings";
import { legRecord } from "./digest";
import { heldNonces, insertLegs } from "./insert-legs";
import { helperOffers, takesOwnNonce } from "./offers";
import { isUndecided } from "./status";
import { getProposal, legOf, lockProposal } from "./store";
import { legName } from "./story";
import { requireState } from "./context";
import { syncProposal } from "./sync";
import type { Leg, Proposal } from "./types";

/** The proposal that holds the Safe nonce which a leg is waiting behind, if one does. */
export async function blockerOf(db: Db | Tx, { network, chain, payload, progress }: Leg): Promise<number | null> {
  if (progress.waitingForNonce === null) return null;
  const held = await heldNonces(db, { network, chain, address: payload.address });
  return held.find(({ nonce }) => nonce === progress.waitingForNonce)?.proposal ?? null;
}

/** The other proposals that want the nonce of an undecided leg. Only one transaction can use it. */
export interface NonceRivals {
  /** Those that a rejection at this nonce would end. */
  wanted: number[];
  /** Those that hold such a rejection. */
  rejecting: number[];
}

export async function nonceRivals(db: Db | Tx, leg: Leg): Promise<NonceRivals> {
  const { network, chain, payload, proposalId } = leg;
  const own = isUndecided(leg) ? nonceOf(payload) : null;
  const held = own === null ? [] : await heldNonces(db, { network, chain, address: payload.address });
  const rivals = held.filter(({ nonce, proposal, executed }) => nonce === own && proposal !== proposalId && !executed);
  const proposalsThat = (reject: boolean): number[] => [
    ...new Set(rivals.filter(({ purpose }) => (purpose === "rejection") === reject).map(({ proposal }) => proposal)),
  ];
  return { wanted: proposalsThat(false), rejecting: proposalsThat(true) };
}

async function assertOffered(
  tx: Db | Tx,
  proposal: Proposal,
  { parent, offer, state, alsoEnds }: { parent: Leg; offer: HelperOffer; state: ChainState; alsoEnds: number[] },
): Promise<void> {
  const offers = helperOffers(proposal, parent, { state, blockedBy: await blockerOf(tx, parent) });
  if (!offers.some((offered) => toStoredJson(offered) === toStoredJson(offer))) {
    const message = `There is no call for a ${offer.purpose} of ${legName(parent)} now. Reload the page.`;
    throw new UserError(message, "conflict");
  }
  const { wanted } = takesOwnNonce(parent, offer) ? await nonceRivals(tx, parent) : { wanted: [] };
  const unwarned = wanted.find((id) => !alsoEnds.includes(id));
  if (unwarned === undefined) return;
  const message =
    `Proposal #${unwarned} has taken the same nonce, so this would end it too. ` +
    `Execute #${unwarned}, which also ends these signatures, or confirm that both are to end.`;
  throw new UserError([{ path: "alsoEnds", message }], "conflict");
}

interface NewHelper {
  proposal: number;
  leg: number;
  offer: HelperOffer;
  /** Who would release a timelock's batch, where anyone may. */
  wallet?: Address;
  /** The other proposals that a rejection is meant to end as well. */
  alsoEnds?: number[];
  actor: Actor;
}

/** Adds a helper leg, such as a rejection or a timelock release. It is signed and executed like any other. */
export async function addHelperLeg(
  db: Db,
  { proposal: id, leg: parentId, offer, wallet, alsoEnds = [], actor }: NewHelper,
): Promise<Proposal> {
  const { network, chain } = legOf(await getProposal(db, id), parentId);
  const token = await getToken(db, (await getProposal(db, id)).token);
  const { readings } = await refreshObservation(db, token, [chain]);
  const state = requireState(readings, chain);
  const proposal = await syncProposal(db, id, { readings, only: [chain] });
  const parent = legOf(proposal, parentId);
  await assertOffered(db, proposal, { parent, offer, state, alsoEnds });

  const { purpose } = offer;
  const helper = helpers[purpose];
  const sender = helper.sender(parent.payload, { controllers: state.controllers, offer, wallet });
  const displaced = helper.displaces?.(parent.payload, offer);
  const calls = displaced?.calls ?? helper.calls(parent.payload);
  if (sender === undefined || !isDriven(sender) || calls === null) {
    throw new UserError(
      `The console knows no one who can send this ${purpose}. Name them under console.chains.${chain}.accounts in the config.`,
    );
  }
  const cost = calls.reduce((sum, { value }) => sum + value, 0n);
  const groups = wrapCalls(sender, [{ changes: [], calls, sender: sender.address, cost }], zeroHash);
  const { controller } = sender.signer;
  const [packed] = await driverFor(controller).pack(await connectionFor(db, parent), { controller, groups });
  if (packed === undefined) throw new Error(`No transaction was built for the ${purpose}.`);
  const payload =
    (displaced && payloadCodecOf(packed.payload).nonce?.with(packed.payload, displaced.nonce)) ?? packed.payload;

  const reserved = displaced ? [] : await reservedNonces(db, state, payload);
  await db.$transaction(async (tx) => {
    const current = await lockProposal(tx, id);
    await assertOffered(tx, current, { parent: legOf(current, parentId), offer, state, alsoEnds });
    const nonce = displaced ? "keep" : "next-free";
    const draft = { sender: sender.address, payload, tracking: packed.tracking, changes: [], cost };
    const ids = await insertLegs(tx, id, [{ ...draft, network, chain, purpose, parentId, nonce, reserved }]);
    const added = (await getProposal(tx, id)).legs.filter((leg) => ids.includes(leg.id));
    const summary = `Added ${added.map(legName).join()}`;
    await appendAudit(tx, {
      actor,
      kind: "leg.added",
      token: token.slug,
      proposal: id,
      chain,
      summary,
      details: { legs: added.map(legRecord) },
    });
  });
  return syncProposal(db, id, { readings, only: [chain] });
}
