import { anchorMemo } from "@/lib/audit/anchor";
import { auditHead } from "@/lib/audit";
import { driverOf } from "@/lib/owners/drivers";
import type { Action, WalletRequest } from "@/lib/owners/payload";
import { serviceStanding } from "@/lib/owners/safe/queue/legs";
import type { Db } from "@/lib/db";
import { vetChanges, type DeploymentContext } from "@/lib/deployment/safeguards";
import { simulateLeg } from "@/lib/deployment/simulate";
import type { Address } from "@/lib/ntt/address";
import { unverifiedPeers } from "@/lib/ntt/plan";
import { UserError } from "@/lib/ntt/problem";
import { toStoredJson } from "@/lib/ntt/stored-json";
import { getToken } from "@/lib/tokens/config";
import { refreshObservation } from "@/lib/tokens/readings";
import { alterations } from "./digest";
import { newPeerChains } from "./new-peers";
import { movesForward, offeredActions } from "./offers";
import { isStaged, outOfTurn, type Situation } from "./stages";
import { changingLeg, legsAhead } from "./status";
import { getProposal, legOf } from "./store";
import { legName } from "./story";
import { requireState, deploymentContextOf } from "./context";
import { syncProposal } from "./sync";
import type { Leg, Proposal } from "./types";
import { verifyLeg } from "./verify";

function refusal(proposal: Proposal, leg: Leg, action: Action): string {
  const { stale, error } = leg.progress;
  if (error !== undefined) return error;
  if (leg.status === "stale") return `This leg is stale, and needs a new review. ${stale?.join(" ") ?? ""}`;
  if (leg.status === "withdrawn") return `Proposal #${proposal.id} is ${proposal.withdrawn ?? "past this step"}.`;
  if (leg.status === "waiting")
    return "This leg is approved, but must wait for its time lock or for an earlier transaction.";
  return `You cannot ${action} ${legName(leg)} now: it is ${leg.status}.`;
}

/** Everything that must hold, as of this moment, before anyone is asked to move a leg forward. */
async function assertSafeToSign(
  db: Db,
  context: DeploymentContext,
  { token, proposal, leg, readings }: Situation & { proposal: Proposal; leg: Leg },
): Promise<void> {
  const state = requireState(readings, leg.chain);
  const problems = [...(await alterations(db, proposal)), ...verifyLeg(state, proposal.legs, leg).problems];
  const changing = changingLeg(proposal.legs, leg);
  for (const concerned of new Set([leg, changing])) {
    const standing = await serviceStanding(db, concerned);
    if (standing?.blocks && standing.dispute) problems.push(standing.dispute);
  }
  if (problems.length > 0)
    throw new UserError(
      problems.map((message) => ({ message: `Not verified. ${message}` })),
      "conflict",
    );

  if (changing.purpose !== "change") return;
  const unverified = unverifiedPeers(changing.changes, readings);
  if (unverified.length > 0) throw new UserError(unverified, "conflict");
  const early = await outOfTurn(db, { token, readings }, proposal, changing);
  if (early.length > 0)
    throw new UserError(
      early.map((message) => ({ message })),
      "conflict",
    );
  const [simulation] = await Promise.all([
    simulateLeg(context.connectTo(leg.chain), {
      state,
      ...changing,
      behindAnother: legsAhead(proposal.legs, changing).length > 0,
    }),
    vetChanges(context, state, changing.changes),
  ]);
  await db.leg.update({ where: { id: changing.id }, data: { simulation: toStoredJson(simulation) } });
  if (simulation.outcome === "failed") throw new UserError(`This would fail. ${simulation.message}`, "conflict");
}

export interface LegAction {
  proposal: number;
  leg: number;
  action: Action;
  /** The wallet that will sign or send. The multisig on chain decides whether it may. */
  address: Address;
}

/** Checks a leg against the chains once more, and builds what the wallet must sign or send. */
export async function prepareAction(
  db: Db,
  { proposal: id, leg: legId, action, address }: LegAction,
): Promise<WalletRequest> {
  const stored = await getProposal(db, id);
  const token = await getToken(db, stored.token);
  const { chain } = legOf(stored, legId);
  const changes = movesForward(action) ? changingLeg(stored.legs, legOf(stored, legId)).changes : [];
  const { readings } = await refreshObservation(
    db,
    token,
    isStaged(changes) ? undefined : [chain, ...newPeerChains(changes)],
  );
  const proposal = await syncProposal(db, id, { readings, only: [chain] });
  const leg = legOf(proposal, legId);
  if (!offeredActions(leg).includes(action)) throw new UserError(refusal(proposal, leg, action), "conflict");

  const context = await deploymentContextOf(db, token);
  if (movesForward(action)) await assertSafeToSign(db, context, { token, proposal, leg, readings });
  const { payload, signatures, progress } = leg;
  const memo = anchorMemo(await auditHead(db));
  return driverOf(payload).prepare(context.connectTo(chain), {
    leg: { payload, signatures, tracking: progress.tracking },
    action,
    actor: address,
    memo,
  });
}
