import type { Multisig } from "@/lib/owners/queue/multisigs";
import type { Pending, QueueSource } from "@/lib/owners/queue/source";
import { settings } from "@/lib/runtime/settings";
import { mapInTurns } from "@/lib/runtime/turns";
import { openSafePayload } from "../codec";
import { safeHashes } from "../hashes";
import type { SafeController } from "../kind";
import { toSafeTransactionJson } from "../transaction-json";
import { ownHashes } from "./legs";
import { loadSafeQueue, refreshSafeQueue, type QueuedSafeTransaction } from "./listing";
import { listServices } from "./settings";
import { exchangeSignatures, syncSafeServices } from "./sync";

function pendingOf({ chain, address, threshold }: Multisig, listed: QueuedSafeTransaction, longest: number): Pending {
  const { payload, genuine, signatures } = listed;
  const approvals = signatures.map(({ signer }) => signer);
  const position = payload?.transaction.nonce ?? null;
  const common = { position, approvals, approved: approvals.length >= threshold, creator: null };
  if (payload === null || payload.transaction.data.length > longest) {
    const what = payload ? "a transaction too large to decode" : "something that is not a well-formed Safe transaction";
    const transaction = { from: address, calls: [], hazards: [`The service lists ${what}.`], payload: null };
    return { ...common, transaction, calls: [], safeTxHash: null, text: null };
  }
  const { calls, hazards } = openSafePayload(payload);
  if (!genuine) hazards.unshift("Its contents do not have the hash that the service gives for it.");
  const text = JSON.stringify(toSafeTransactionJson(payload, { chain }), null, 2);
  const transaction = { from: address, calls, hazards, payload };
  return { ...common, transaction, calls, text, safeTxHash: safeHashes(payload).safeTxHash };
}

/** A Safe's pending transactions are not on chain, so only the Safe Transaction Service knows them. */
export const safeQueue: QueueSource<SafeController> = {
  positionName: "Nonce",

  async load(db, multisig, { longest }) {
    const [[service], { content, readAt, error }, own] = await Promise.all([
      listServices(db, multisig),
      loadSafeQueue(db, multisig),
      ownHashes(db, multisig),
    ]);
    if (service === undefined) return { visible: false, readAt: null, error: null, entries: [], more: false };
    const others = (content?.transactions ?? [])
      .filter(({ claimedHash, genuine }) => !(genuine && own.has(claimedHash)))
      .filter(({ payload, genuine }) => !genuine || (payload?.transaction.nonce ?? 0) >= multisig.controller.nonce);
    const entries = await mapInTurns(others, (listed) => pendingOf(multisig, listed, longest));
    return { visible: true, readAt, error: service.error ?? error, entries, more: content?.more ?? false };
  },

  async refresh(db, multisig) {
    const { network, chain, controller: safe } = multisig;
    if ((await listServices(db, multisig)).length === 0) return null;
    const reason = await refreshSafeQueue(db, { network, chain, safe, need: "asked" });
    await exchangeSignatures(db, multisig);
    return reason;
  },

  // A round calls the service only for what is due, so most rounds touch only the database.
  job: () => ({ name: "safe-service", everySeconds: () => Math.min(5, settings().pollSeconds), run: syncSafeServices }),
};
