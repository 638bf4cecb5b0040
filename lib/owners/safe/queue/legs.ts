import { setTimeout as sleep } from "node:timers/promises";
import { helpers } from "@/lib/owners/helpers";
import type { Payload } from "@/lib/owners/payload";
import type { Db } from "@/lib/db";
import type { ChainState } from "@/lib/ntt/state";
import { fromStoredJson } from "@/lib/ntt/stored-json";
import { isPause } from "@/lib/ntt/plan";
import { log } from "@/lib/runtime/log";
import type { QueueKey } from "@/lib/tokens/multisig-queues";
import { isActive } from "@/lib/proposals/status";
import type { Leg } from "@/lib/proposals/types";
import { safeHashes } from "../hashes";
import { loadSafeQueue, refreshSafeQueue, type QueuedSafeTransaction } from "./listing";
import { listServices } from "./settings";

/** A new proposal waits this long for the service's queue, and then goes by the last one read. */
const PATIENCE_MS = 3000;

/** The hashes of the console's own transactions in a Safe, for any token, that the chain has yet to settle. */
export async function ownHashes(db: Db, { network, chain, address }: QueueKey): Promise<Set<string>> {
  const rows = await db.leg.findMany({ where: { network, chain, address, watched: true }, select: { payload: true } });
  const payloads = rows.map((row) => fromStoredJson<Payload>(row.payload));
  return new Set(payloads.flatMap((payload) => (payload.authority === "safe" ? safeHashes(payload).safeTxHash : [])));
}

const nonceOf = ({ payload, genuine }: QueuedSafeTransaction): number[] =>
  payload && genuine ? [payload.transaction.nonce] : [];

/** The nonces that others' transactions hold in the Safe Transaction Service, for a payload about to get one. */
export async function reservedNonces(db: Db, state: ChainState, { address }: Payload): Promise<number[]> {
  const { network, chain } = state;
  const safe = state.controllers[address];
  if (safe?.kind !== "safe" || (await listServices(db, state)).length === 0) return [];
  const refreshing = refreshSafeQueue(db, { network, chain, safe, need: "asked" }).catch((error: unknown) =>
    log.warn({ error, chain }, "Could not read a Safe's queue"),
  );
  await Promise.race([refreshing, sleep(PATIENCE_MS, undefined, { ref: false })]);
  const key = { network, chain, address };
  const [{ content }, own] = await Promise.all([loadSafeQueue(db, key), ownHashes(db, key)]);
  return (content?.transactions ?? []).filter(({ claimedHash }) => !own.has(claimedHash)).flatMap(nonceOf);
}

/** How a leg stands in the Safe Transaction Service, as last read. */
export interface ServiceStanding {
  listed: boolean;
  /** Set where the service gives other contents under the leg's hash. */
  dispute: string | null;
  /** Whether the dispute stops the leg. Nothing that the service says stops a pause, or the revoking of a leg. */
  blocks: boolean;
  /** The nonces at which others' transactions wait. */
  othersAt: number[];
  /** Why signatures are not syncing between the console and the service. */
  trouble: string | null;
}

function disputeOver({ payload }: QueuedSafeTransaction, own: Extract<Payload, { authority: "safe" }>): string {
  const fields = Object.keys(own.transaction) as (keyof typeof own.transaction)[];
  const differing = fields.filter((field) => payload?.transaction[field] !== own.transaction[field]);
  const what =
    payload && differing.length > 0 ? `another ${new Intl.ListFormat("en").format(differing)}` : "other contents";
  return `The Safe Transaction Service gives ${what} under this transaction's hash, so Safe's app may show something else. Find out why. An admin can turn the service off.`;
}

/** Null unless the leg is an open Safe transaction on a chain that has a service. It never asks the service. */
export async function serviceStanding(db: Db, leg: Leg): Promise<ServiceStanding | null> {
  const { id, network, chain, payload, purpose, changes } = leg;
  if (payload.authority !== "safe" || !isActive(leg)) return null;
  const [service] = await listServices(db, leg);
  if (service === undefined) return null;
  const key = { network, chain, address: payload.address };
  const [queue, own, delivery] = await Promise.all([
    loadSafeQueue(db, key),
    ownHashes(db, key),
    db.safeDelivery.findUnique({ where: { legId: id } }),
  ]);
  const transactions = queue.content?.transactions ?? [];
  const { safeTxHash } = safeHashes(payload);
  const claims = transactions.filter(({ claimedHash }) => claimedHash === safeTxHash);
  const forged = claims.find(({ genuine }) => !genuine);
  const pauses = changes.length > 0 && changes.every(isPause);
  return {
    listed: claims.length > 0 || (delivery?.sent.length ?? 0) > 0,
    dispute: forged ? disputeOver(forged, payload) : null,
    blocks: forged !== undefined && !pauses && (purpose === "change" || helpers[purpose].enables),
    othersAt: transactions.filter(({ claimedHash }) => !own.has(claimedHash)).flatMap(nonceOf),
    trouble: service.error ?? delivery?.error ?? queue.error,
  };
}
