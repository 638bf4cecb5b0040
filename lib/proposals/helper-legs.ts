import { appendAudit, type Actor } from "@/lib/audit";
import { authorityFor } from "@/lib/authorities";
import { bestSigner, type Signer } from "@/lib/authorities/hops/route";
import { withNonce } from "@/lib/authorities/safe/transaction";
import type { Db, Tx } from "@/lib/db";
import type { Address, Hex } from "@/lib/ntt/address";
import type { EvmCall } from "@/lib/ntt/call";
import { UserError } from "@/lib/ntt/problem";
import type { ChainState } from "@/lib/ntt/state";
import { toStoredJson } from "@/lib/ntt/stored-json";
import { getToken } from "@/lib/tokens/config";
import { connectionFor } from "@/lib/tokens/endpoints";
import { refreshObservation } from "@/lib/tokens/readings";
import { legRecord } from "./digest";
import { helperCalls } from "./helper-calls";
import { heldNonces, insertLegs } from "./insert-legs";
import { helperOffers, type HelperOffer } from "./offers";
import { reservedNonces } from "./safe-service";
import { getProposal, legOf, lockProposal } from "./store";
import { legName } from "./story";
import { requireState } from "./surroundings";
import { syncProposal } from "./sync";
import type { Leg, Proposal } from "./types";

/** The proposal that holds the Safe nonce which a leg is waiting behind, if one does. */
export async function blockerOf(db: Db | Tx, { network, chain, payload, progress }: Leg): Promise<number | null> {
  if (progress.waitingForNonce === null) return null;
  const held = await heldNonces(db, { network, chain, address: payload.address });
  return held.find(({ nonce }) => nonce === progress.waitingForNonce)?.proposal ?? null;
}

function signerFor(state: ChainState, parent: Leg, offer: HelperOffer, wallet: Address | undefined): Signer | null {
  const { controllers } = state;
  if (offer.purpose === "approval") return bestSigner(controllers, [offer.safe]);
  if (offer.purpose !== "release") return bestSigner(controllers, [parent.payload.address]);
  const timelock = controllers[parent.sender];
  if (timelock?.kind !== "timelock") return null;
  const mayRelease = wallet !== undefined && (timelock.anyoneExecutes || timelock.executors.includes(wallet));
  return mayRelease ? { kind: "wallet", address: wallet, balance: 0n } : bestSigner(controllers, timelock.executors);
}

async function assertOffered(
  tx: Db | Tx,
  proposal: Proposal,
  { parent, offer, state }: { parent: Leg; offer: HelperOffer; state: ChainState },
): Promise<void> {
  const offers = helperOffers(proposal, parent, { state, blockedBy: await blockerOf(tx, parent) });
  if (offers.some((offered) => toStoredJson(offered) === toStoredJson(offer))) return;
  throw new UserError(
    `There is no call for a ${offer.purpose} of ${legName(parent)} now. Reload the page.`,
    "conflict",
  );
}

interface NewHelper {
  proposal: number;
  leg: number;
  offer: HelperOffer;
  /** Who would release a timelock's batch, where anyone may. */
  wallet?: Address;
  actor: Actor;
}

/** Adds a leg that serves another: it is then signed and executed like any other. */
export async function addHelperLeg(
  db: Db,
  { proposal: id, leg: parentId, offer, wallet, actor }: NewHelper,
): Promise<Proposal> {
  const { network, chain } = legOf(await getProposal(db, id), parentId);
  const token = await getToken(db, (await getProposal(db, id)).token);
  const { readings } = await refreshObservation(db, token, [chain]);
  const state = requireState(readings, chain);
  const proposal = await syncProposal(db, id, { readings, only: [chain] });
  const parent = legOf(proposal, parentId);
  await assertOffered(db, proposal, { parent, offer, state });

  const { purpose } = offer;
  const signer = signerFor(state, parent, offer, wallet);
  // Safe's own convention for a rejection is an empty call to itself.
  const nothing: EvmCall = { platform: "evm", to: parent.payload.address as Hex, value: 0n, data: "0x" };
  const calls = purpose === "rejection" ? [nothing] : helperCalls(purpose, parent.payload);
  if (signer === null || signer.kind === "contract" || calls === null) {
    throw new UserError(
      `The console knows no one who can send this ${purpose}. Name them under console.chains.${chain}.accounts in the config.`,
    );
  }
  const cost = calls.reduce((sum, { value }) => sum + value, 0n);
  const group = { changes: [], calls, sender: signer.address, cost };
  const [packed] = await authorityFor(signer).pack(await connectionFor(db, parent), {
    controller: signer,
    groups: [group],
  });
  if (packed === undefined) throw new Error(`No transaction was built for the ${purpose}.`);
  const payload =
    offer.purpose === "rejection" && packed.payload.authority === "safe"
      ? withNonce(packed.payload, offer.nonce)
      : packed.payload;

  const reserved = purpose === "rejection" ? [] : await reservedNonces(db, state, payload);
  await db.$transaction(async (tx) => {
    const current = await lockProposal(tx, id);
    await assertOffered(tx, current, { parent: legOf(current, parentId), offer, state });
    const nonce = purpose === "rejection" ? "keep" : "next-free";
    const draft = { sender: signer.address, payload, tracking: packed.tracking, changes: [], cost };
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
