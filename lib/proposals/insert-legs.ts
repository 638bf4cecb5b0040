import { nonceOf, payloadCodecOf } from "@/lib/owners/codecs";
import { openProgress } from "@/lib/owners/progress";
import type { Payload } from "@/lib/owners/payload";
import { lock, type Tx } from "@/lib/db";
import type { Draft } from "@/lib/deployment/draft";
import type { SimulationRecord } from "@/lib/deployment/simulate";
import type { NetworkChain } from "@/lib/ntt/chains";
import { UserError } from "@/lib/ntt/problem";
import { fromStoredJson, toStoredJson } from "@/lib/ntt/stored-json";
import { isActive } from "./status";
import type { Leg, LegStatus, Purpose } from "./types";

export interface NewLeg extends Draft, NetworkChain {
  purpose: Purpose;
  parentId?: number;
  simulation?: SimulationRecord;
  /**
   * `next-free` passes over the nonces that other legs hold, and those in `reserved`. `keep` displaces whatever is
   * there. `exact` is refused if another leg holds it.
   */
  nonce: "next-free" | "keep" | "exact";
  reserved?: number[];
}

/** Who holds each nonce of a Safe, across all tokens. Stale and withdrawn legs hold none, so reuse voids them. */
export async function heldNonces(
  tx: Tx,
  { network, chain, address }: NetworkChain & { address: string },
): Promise<{ nonce: number; proposal: number; leg: number; purpose: Purpose; executed: boolean }[]> {
  const select = { id: true, proposalId: true, payload: true, status: true, purpose: true };
  const rows = await tx.leg.findMany({ where: { network, chain, address, watched: true }, select });
  return rows.flatMap(({ id, proposalId, payload: text, status, purpose }) => {
    const nonce = nonceOf(fromStoredJson<Payload>(text));
    const executed = status === "executed";
    const held = nonce !== null && (isActive({ status: status as LegStatus }) || executed);
    return held ? [{ nonce, proposal: proposalId, leg: id, purpose: purpose as Purpose, executed }] : [];
  });
}

async function placed(tx: Tx, { payload, network, chain, nonce: rule, reserved = [] }: NewLeg): Promise<Payload> {
  const nonces = payloadCodecOf(payload).nonce;
  if (nonces === undefined || rule === "keep") return payload;
  const held = await heldNonces(tx, { network, chain, address: payload.address });
  if (rule === "exact") {
    const holder = held.find(({ nonce }) => nonce === nonces.of(payload));
    if (holder === undefined) return payload;
    const message = `Proposal #${holder.proposal} already holds nonce ${holder.nonce} of this Safe. Cancel it, or use another nonce.`;
    throw new UserError(message, "conflict");
  }
  const taken = new Set([...reserved, ...held.map(({ nonce }) => nonce)]);
  let nonce = nonces.of(payload);
  while (taken.has(nonce)) nonce++;
  return nonces.with(payload, nonce);
}

/** Stores legs in order, giving each Safe transaction its nonce. The first sync fills in their progress. */
export async function insertLegs(tx: Tx, proposalId: number, legs: NewLeg[]): Promise<Leg["id"][]> {
  await lock(tx, "nonces");
  const ids: number[] = [];
  for (const leg of legs) {
    const { network, chain, purpose, parentId, sender, cost, simulation } = leg;
    const payload = await placed(tx, leg);
    const status = payloadCodecOf(payload).votes === "on-chain" ? "unsent" : "voting";
    const { id } = await tx.leg.create({
      select: { id: true },
      data: {
        ...{ proposalId, parentId, network, chain, purpose, sender, cost, status, watched: true, awaiting: [] },
        address: payload.address,
        payload: toStoredJson(payload),
        changes: toStoredJson(leg.changes),
        progress: toStoredJson(openProgress(status, leg.tracking)),
        simulation: simulation && toStoredJson(simulation),
      },
    });
    ids.push(id);
  }
  return ids;
}
