import type { Actor } from "@/lib/audit";
import type { Db } from "@/lib/db";
import { conflict, UserError } from "@/lib/ntt/problem";
import { payloadCodecOf } from "@/lib/owners/codecs";
import { driverOf } from "@/lib/owners/drivers";
import { askCompared } from "@/lib/platforms/compared";
import { connectionFor } from "@/lib/tokens/endpoints";
import type { LegAction } from "./prepare";
import { isUndecided } from "./status";
import { getProposal, legOf } from "./store";
import { legName } from "./story";
import { syncProposal } from "./sync";
import type { Proposal } from "./types";
import { updateProposal, withLeg } from "./update";

interface NewApproval extends Pick<LegAction, "proposal" | "leg"> {
  text: string;
  actor: Actor;
}

/** Stores an approval that was given elsewhere, such as the guardians' VAA. It replaces an earlier one. */
export async function addApproval(db: Db, { proposal: id, leg: legId, text, actor }: NewApproval): Promise<Proposal> {
  const stored = legOf(await getProposal(db, id), legId);
  const { payload, network, chain } = stored;
  const { acceptApproval } = driverOf(payload);
  if (acceptApproval === undefined)
    throw new UserError(`Only Wormhole governance takes a VAA, and ${legName(stored)} is not under it.`);
  const connection = await connectionFor(db, stored);
  const { value: signature } = await askCompared(connection, (each) => acceptApproval(each, { payload, text }));

  // The approval that it has may just have been used.
  await syncProposal(db, id, { only: [chain] });
  await updateProposal(db, id, async (proposal, tx) => {
    const leg = legOf(proposal, legId);
    if (!isUndecided(leg) || leg.status === "withdrawn")
      throw conflict(`This leg is ${leg.status}, so it takes no VAA.`);
    if (leg.signatures.some(({ data }) => data === signature.data)) return { proposal };
    // One approval executes once, so it moves here from a leg that this one replaces.
    const replaced = { network, chain, status: { in: ["withdrawn", "stale"] } };
    await tx.legSignature.deleteMany({ where: { OR: [{ legId }, { data: signature.data, leg: replaced }] } });
    await tx.legSignature.create({ data: { legId, ...signature } });
    const summary = `Added the approval of ${payloadCodecOf(payload).approvedBy} to ${legName(leg)}`;
    return {
      // The new revision voids any look at the chain that began without it.
      proposal: withLeg(proposal, { ...leg, signatures: [signature] }),
      entry: { actor, kind: "leg.vaa-added", chain, summary, details: { leg: legId, vaa: signature.data } },
    };
  });
  return syncProposal(db, id, { only: [chain] });
}
