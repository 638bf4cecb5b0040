import { zeroAddress } from "viem";
import { z } from "zod";
import type { SafePayload, Signature } from "@/lib/owners/payload";
import type { Db, Tx } from "@/lib/db";
import type { Hex } from "@/lib/ntt/address";
import { evmChainId, type NetworkChain } from "@/lib/ntt/chains";
import { mapInTurns } from "@/lib/runtime/turns";
import { loadQueue, storeQueue, type QueueKey, type StoredQueue } from "@/lib/tokens/multisig-queues";
import { safeHashes } from "../hashes";
import type { SafeController } from "../kind";
import { recoverSignature } from "../signatures";
import { safeTransactionSchema } from "../transaction-json";
import type { Need } from "./quota";
import { askService } from "./request";

/** The service's largest page. */
const PAGE = 200;
const MOST_CONFIRMATIONS = 100;

/** One transaction as the service lists it. */
export interface QueuedSafeTransaction {
  /** The hash that the service gives it. */
  claimedHash: string;
  /** Null where its fields are not those of a Safe transaction. */
  payload: SafePayload | null;
  /** Whether its fields really hash to `claimedHash`. */
  genuine: boolean;
  /** The signatures that recover to an owner. The service's claim of who signed is never trusted. */
  signatures: Signature[];
}

export interface SafeQueue {
  transactions: QueuedSafeTransaction[];
  /** Whether the service holds more than were read. */
  more: boolean;
}

const pageSchema = z.object({
  next: z.string().nullish(),
  results: z.array(
    z.looseObject({
      safeTxHash: z.string().max(100),
      confirmations: z.array(z.object({ signature: z.string().nullish() })).nullish(),
    }),
  ),
});

const fieldsSchema = safeTransactionSchema.omit({ chain: true, safe: true, version: true });

/** The Safe's address, chain and version are our own: only the transaction's fields are the service's. */
async function examine(
  listed: z.output<typeof pageSchema>["results"][number],
  { safe, chainId }: { safe: SafeController; chainId: number },
): Promise<QueuedSafeTransaction> {
  const claimedHash = listed.safeTxHash.toLowerCase();
  const { data: transaction } = fieldsSchema.safeParse({
    ...listed,
    data: listed.data ?? null,
    gasToken: listed.gasToken ?? zeroAddress,
    refundReceiver: listed.refundReceiver ?? zeroAddress,
  });
  if (transaction === undefined) return { claimedHash, payload: null, genuine: false, signatures: [] };
  const payload: SafePayload = {
    authority: "safe",
    address: safe.address as Hex,
    chainId,
    version: safe.version,
    transaction,
  };
  const { safeTxHash } = safeHashes(payload);
  const confirmations = (listed.confirmations ?? []).slice(0, MOST_CONFIRMATIONS);
  const recovered = await Promise.all(
    confirmations.map(({ signature }) => recoverSignature(safeTxHash, signature ?? "")),
  );
  const signatures = safe.owners.flatMap((owner) => recovered.find((found) => found?.signer === owner) ?? []);
  return { claimedHash, payload, genuine: safeTxHash === claimedHash, signatures };
}

/** Reads a Safe's pending transactions from the service, in one request, and stores them. Gives why it could not. */
export async function refreshSafeQueue(
  db: Db,
  { network, chain, safe, need }: NetworkChain & { safe: SafeController; need: Need },
): Promise<string | null> {
  const query = `executed=false&nonce__gte=${safe.nonce}&ordering=nonce&limit=${PAGE}`;
  const path = `/v2/safes/${safe.address}/multisig-transactions/?${query}`;
  const answer = await askService(db, { network, chain, need }, { path, schema: pageSchema });
  if (answer.outcome === "unavailable") return answer.message;
  const key = { network, chain, address: safe.address };
  if (answer.outcome === "refused") {
    await storeQueue(db, key, { error: answer.message });
    return answer.message;
  }
  const { next, results } = answer.value;
  const chainId = evmChainId(network, chain);
  const transactions = await mapInTurns(results.slice(0, PAGE), (listed) => examine(listed, { safe, chainId }));
  await storeQueue<SafeQueue>(db, key, { content: { transactions, more: Boolean(next) || results.length > PAGE } });
  return null;
}

export function loadSafeQueue(db: Db | Tx, key: QueueKey): Promise<StoredQueue<SafeQueue>> {
  return loadQueue<SafeQueue>(db, key);
}
