import { transactionsFor } from "@/lib/platforms";
import type { WaitOptions } from "@/lib/platforms/poll";
import type { Connection } from "@/lib/rpc/connection";
import { through } from "@/lib/rpc/ordinary";
import { asUnavailable } from "@/lib/rpc/reason";
import { broadcast, urgent } from "@/lib/rpc/urgent";

/** Longer than a broadcast transaction is waited for. */
const URGENT_MS = 35_000;

export interface Submission extends WaitOptions {
  /** What the wallet gave back: the id of a transaction that it sent, or one that it only signed. */
  result: string;
  /** Stores the id before the chain is asked, so that it is followed even if this process ends. */
  beforeSend?(transactionId: string): Promise<unknown>;
  /** Records a transaction that the chain has not refused, without waiting for it to be mined. */
  afterSend?(transactionId: string): Promise<unknown>;
  /** Ignores each endpoint's rate limit and back-off, and leaves following the transaction to the caller. */
  emergency?: boolean;
}

export interface Submitted {
  transactionId: string;
  /** Whether a transaction that the wallet sent itself was seen to be mined, and to revert. */
  reverted: boolean;
}

/**
 * Broadcasts what a wallet returned through every endpoint, unless the wallet has, and waits a while for it. The id
 * proves nothing: the caller must read the effect from the chain. One that the chain refuses is a `UserError`.
 */
export async function submitTransaction(connection: Connection, submission: Submission): Promise<Submitted> {
  const { result, beforeSend, afterSend, emergency, ...wait } = submission;
  const transactions = await transactionsFor(connection.chain);
  const transactionId = transactions.idOf(result);
  await beforeSend?.(transactionId);
  const connections = emergency
    ? urgent(connection, { signal: AbortSignal.timeout(URGENT_MS) })
    : connection.endpoints.map((endpoint) => through(connection, [endpoint]));
  const send = (each: Connection): Promise<unknown> => transactions.broadcast(each, result, wait);
  await broadcast(connections, send).catch(asUnavailable(connection.chain));
  await afterSend?.(transactionId);
  const reverted = !emergency && (await transactions.waitFor(connection, transactionId, wait)) === "reverted";
  return { transactionId, reverted };
}
