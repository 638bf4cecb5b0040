import { appendAudit, type Actor } from "@/lib/audit";
import { actorOfWallet } from "@/lib/auth/wallet-actor";
import type { WalletRequest } from "@/lib/owners/payload";
import { expectUnarmed } from "@/lib/pause/arming";
import { runDrills } from "@/lib/pause/drills";
import { nameOf, targetOf, type ArmedPauses } from "@/lib/pause/armed-pauses";
import { connectionOf } from "@/lib/pause/wallet";
import type { Address } from "@/lib/ntt/address";
import { UserError } from "@/lib/ntt/problem";
import { submitTransaction } from "@/lib/transactions/submit";
import { readMultisig } from "../accounts";
import { squadsCodec } from "../codec";
import { squadsDriver } from "../driver";
import { squadsPausePayload, owningVault } from "../pause";

/** A member's step in arming a pause on Squads, or in revoking one. A new transaction has no index yet. */
export interface SquadsStep {
  token: string;
  chain: string;
  action: "create" | "approve" | "cancel";
  index?: number;
  address: Address;
}

const DONE = { create: "Created", approve: "Approved", cancel: "Voted to cancel" };

async function placeOf(pauses: ArmedPauses, step: SquadsStep) {
  const snapshot = await pauses.refresh();
  const target = targetOf(snapshot, step);
  const vault = owningVault(target.state);
  if (vault === null) throw new UserError(`No Squads vault owns ${nameOf(target)}, as last read.`, "conflict");
  if ((step.action === "create") !== (step.index === undefined)) {
    throw new UserError([
      { path: "index", message: "Give the Squads transaction's index to vote, and none to create." },
    ]);
  }
  const connection = connectionOf({ ...snapshot, memories: pauses.db.endpointMemories }, target);
  return { target, payload: squadsPausePayload(vault, target.manager), connection };
}

export async function prepareSquadsStep(pauses: ArmedPauses, step: SquadsStep): Promise<WalletRequest> {
  const { action, index, address: actor } = step;
  const { payload, connection } = await placeOf(pauses, step);
  const from = index ?? (await readMultisig(connection, payload.multisig)).multisig.transactionIndex + 1;
  const leg = { payload, signatures: [], tracking: { from, index } };
  return squadsDriver.prepare(connection, { leg, action, actor, memo: "Armed pause: execute only in an emergency" });
}

export async function submitSquadsStep(
  pauses: ArmedPauses,
  step: SquadsStep & { result: string; actor: Actor },
): Promise<void> {
  const { action, index, address: from, result: transaction, actor } = step;
  const { target, payload, connection } = await placeOf(pauses, step);
  const request = { type: "solana-send", from, transaction } as const;
  // Check the transaction, since the audit entry will state what it did.
  const problems = squadsCodec.check({ payload, action, index, request, signed: true });
  const { transactionId } = await submitTransaction(connection, { result: transaction });
  const { token, chain } = target;
  await pauses.db.$transaction(async (tx) => {
    if (action === "cancel") await expectUnarmed(tx, target);
    await appendAudit(tx, {
      ...{ token, chain, transactionId, details: { action, index, submittedBy: actor } },
      actor: problems.length === 0 ? await actorOfWallet(tx, from) : actor,
      kind: action === "cancel" ? "emergency.disarmed" : "emergency.signed",
      summary:
        problems.length === 0
          ? `${DONE[action]} the armed pause of ${nameOf(target)}`
          : `Sent a transaction to ${action} the armed pause of ${nameOf(target)}, as altered by the wallet`,
    });
  });
  await runDrills(pauses, (other) => other.token === token && other.chain === chain);
}
