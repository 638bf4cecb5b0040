import type { Db, Tx } from "@/lib/db";
import type { Address } from "@/lib/ntt/address";
import type { NetworkChain } from "@/lib/ntt/chains";
import { fromStoredJson, toStoredJson } from "@/lib/ntt/stored-json";

/** A row of another version is treated as never read. */
const VERSION = 1;

export interface QueueKey extends NetworkChain {
  /** The Safe, or the Squads multisig account. */
  address: Address;
}

/** The latest read of a multisig's queue. After a failed read, `content` is from the one before. */
export interface StoredQueue<T> {
  content: T | null;
  readAt: Date | null;
  triedAt: Date | null;
  error: string | null;
}

export async function loadQueue<T>(db: Db | Tx, { network, chain, address }: QueueKey): Promise<StoredQueue<T>> {
  const row = await db.multisigQueue.findUnique({ where: { network_chain_address: { network, chain, address } } });
  const stored = row?.content ? fromStoredJson<{ version: number; content: T }>(row.content) : null;
  const attempt = { triedAt: row?.triedAt ?? null, error: row?.error ?? null };
  if (stored?.version !== VERSION) return { ...attempt, content: null, readAt: null };
  return { ...attempt, content: stored.content, readAt: row?.readAt ?? null };
}

export async function storeQueue<T>(
  db: Db,
  { network, chain, address }: QueueKey,
  result: { content: T } | { error: string },
): Promise<void> {
  const now = new Date();
  const data =
    "error" in result
      ? { triedAt: now, error: result.error }
      : { triedAt: now, error: null, readAt: now, content: toStoredJson({ version: VERSION, ...result }) };
  const key = { network, chain, address };
  await db.multisigQueue.upsert({ where: { network_chain_address: key }, create: { ...key, ...data }, update: data });
}

/** Whether the last attempt is at least this old. */
export function isDue({ triedAt }: Pick<StoredQueue<unknown>, "triedAt">, ms: number): boolean {
  return triedAt === null || Date.now() - triedAt.getTime() >= ms;
}
