import { z } from "zod";
import { appendAudit } from "@/lib/audit";
import type { SafePayload, Signature } from "@/lib/owners/payload";
import { lock, type Db } from "@/lib/db";
import { isUserError } from "@/lib/ntt/problem";
import { findProposals } from "@/lib/proposals/store";
import { legName } from "@/lib/proposals/story";
import { addSignature } from "@/lib/proposals/submit";
import { syncProposal } from "@/lib/proposals/sync";
import type { Leg } from "@/lib/proposals/types";
import { isDue, type QueueKey } from "@/lib/tokens/multisig-queues";
import { allMultisigs } from "@/lib/owners/queue/multisigs";
import { safeHashes } from "../hashes";
import type { SafeController } from "../kind";
import { serviceStanding } from "./legs";
import { loadSafeQueue, refreshSafeQueue, type QueuedSafeTransaction } from "./listing";
import { routineMs } from "./quota";
import { askService, type Answer } from "./request";
import { listServices } from "./settings";

/** How often a Safe is looked at while one of its legs is waiting for signatures, as long as the quota allows. */
const EAGER_MS = 60_000;
const RETRY_MS = 3_600_000;
const ORIGIN = JSON.stringify({ name: "NTT Console" });

type SafeLeg = Leg & { payload: SafePayload; token: string };

/** The legs that are collecting signatures. Those of a stale or withdrawn leg are not sent to the service. */
async function openLegs(db: Db, { network, chain, address }: QueueKey): Promise<SafeLeg[]> {
  const status = ["voting", "waiting", "ready"];
  const proposals = await findProposals(db, {
    where: { legs: { some: { network, chain, address, status: { in: status } } } },
  });
  return proposals.flatMap(({ token, legs }) =>
    legs.flatMap(({ payload, ...leg }) =>
      payload.authority === "safe" && payload.address === address && leg.chain === chain && status.includes(leg.status)
        ? [{ ...leg, payload, token }]
        : [],
    ),
  );
}

function send(
  db: Db,
  leg: SafeLeg,
  { signer, data }: Signature,
  step: "propose" | "confirm",
): Promise<Answer<unknown>> {
  const { network, chain, payload } = leg;
  const { safeTxHash } = safeHashes(payload);
  const { value, safeTxGas, baseGas, gasPrice, ...rest } = payload.transaction;
  const amounts = { value: `${value}`, safeTxGas: `${safeTxGas}`, baseGas: `${baseGas}`, gasPrice: `${gasPrice}` };
  const proposal = { ...rest, ...amounts, contractTransactionHash: safeTxHash, sender: signer, origin: ORIGIN };
  const request =
    step === "confirm"
      ? { path: `/v1/multisig-transactions/${safeTxHash}/confirmations/`, body: { signature: data } }
      : { path: `/v2/safes/${payload.address}/multisig-transactions/`, body: { ...proposal, signature: data } };
  return askService(db, { network, chain, need: "signature" }, { ...request, schema: z.unknown() });
}

/** Sends each valid signature to the service, once. The first one proposes the transaction. */
async function push(db: Db, leg: SafeLeg, listed: QueuedSafeTransaction | undefined): Promise<void> {
  const { id: legId, network, chain } = leg;
  const delivery = await db.safeDelivery.findUnique({ where: { legId } });
  if (delivery?.retryAt && delivery.retryAt > new Date()) return;
  const sent = [...(delivery?.sent ?? [])];
  for (const signature of leg.signatures) {
    const { signer } = signature;
    const known = sent.includes(signer) || listed?.signatures.some((other) => other.signer === signer);
    if (known || !leg.progress.approvals.includes(signer)) continue;
    const step = listed || sent.length > 0 ? "confirm" : "propose";
    let answer = await send(db, leg, signature, step);
    // Whoever proposed a transaction can delete it from the service.
    if (step === "confirm" && answer.outcome === "refused" && answer.status === 404) {
      answer = await send(db, leg, signature, "propose");
    }
    if (answer.outcome === "unavailable") return;
    if (answer.outcome === "ok") sent.push(signer);
    const data =
      answer.outcome === "ok"
        ? { sent, error: null, retryAt: null }
        : { sent, error: answer.message, retryAt: new Date(Date.now() + RETRY_MS) };
    await db.safeDelivery.upsert({ where: { legId }, create: { legId, network, chain, ...data }, update: data });
    if (answer.outcome === "refused") return;
  }
}

/** Takes the signatures that were given elsewhere. Each is recovered again, from the leg's own hash. */
async function pull(db: Db, leg: SafeLeg, { signatures }: QueuedSafeTransaction): Promise<void> {
  const { id, proposalId: proposal, chain } = leg;
  let taken = 0;
  for (const { signer, data } of signatures) {
    if (leg.signatures.some((held) => held.signer === signer)) continue;
    try {
      await addSignature(db, { proposal, leg: id, data, actor: { type: "system" }, via: "safe-service" });
      taken++;
    } catch (error) {
      // The signer is no longer an owner, or the leg has moved on.
      if (!isUserError(error)) throw error;
    }
  }
  if (taken > 0) await syncProposal(db, proposal, { only: [chain] });
}

async function recordDispute(db: Db, leg: SafeLeg): Promise<void> {
  const { id: legId, network, chain, token, proposalId: proposal } = leg;
  const dispute = (await serviceStanding(db, leg))?.dispute;
  if (!dispute) return;
  await db.$transaction(async (tx) => {
    await lock(tx, `safe-delivery:${legId}`);
    if ((await tx.safeDelivery.findUnique({ where: { legId } }))?.disputed) return;
    const create = { legId, network, chain, sent: [], disputed: true };
    await tx.safeDelivery.upsert({ where: { legId }, create, update: { disputed: true } });
    await appendAudit(tx, {
      ...{ actor: { type: "system" }, kind: "leg.disputed", token, proposal, chain },
      summary: `Found that the Safe Transaction Service gives other contents for ${legName(leg)}`,
      details: { leg: legId, safeTxHash: safeHashes(leg.payload).safeTxHash, dispute },
    });
  });
}

/** Passes signatures both ways between a Safe's legs and its queue as last read. */
export async function exchangeSignatures(db: Db, key: QueueKey): Promise<void> {
  const { content } = await loadSafeQueue(db, key);
  for (const leg of await openLegs(db, key)) {
    const { safeTxHash } = safeHashes(leg.payload);
    const claims = content?.transactions.filter(({ claimedHash }) => claimedHash === safeTxHash) ?? [];
    if (claims.some(({ genuine }) => !genuine)) {
      await recordDispute(db, leg);
      continue;
    }
    if (claims[0]) await pull(db, leg, claims[0]);
    await push(db, leg, claims[0]);
  }
}

async function syncSafe(db: Db, key: QueueKey, safe: SafeController, everyMs: number): Promise<void> {
  const [queue, legs] = await Promise.all([loadSafeQueue(db, key), openLegs(db, key)]);
  const eager = legs.some(({ status }) => status === "voting") && isDue(queue, EAGER_MS);
  const need = isDue(queue, everyMs) ? "routine" : eager ? "eager" : null;
  if (need !== null) await refreshSafeQueue(db, { ...key, safe, need });
  if (legs.length > 0) await exchangeSignatures(db, key);
}

/** One round with every chain's service. With none set it does nothing. */
export async function syncSafeServices(db: Db): Promise<void> {
  const services = await listServices(db);
  if (services.length === 0) return;
  const multisigs = await allMultisigs(db);
  const rounds = services.map(async ({ network, chain, monthlyRequests }) => {
    const safes = multisigs.filter((multisig) => multisig.network === network && multisig.chain === chain);
    for (const { address, controller } of safes) {
      if (controller.kind !== "safe") continue;
      await syncSafe(db, { network, chain, address }, controller, routineMs(monthlyRequests, safes.length));
    }
  });
  // No chain's round may still be running when the next begins.
  await Promise.allSettled(rounds);
  await Promise.all(rounds);
}
