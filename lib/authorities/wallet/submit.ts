import { setTimeout as sleep } from "node:timers/promises";
import { base64 } from "@scure/base";
import { isHash, type RpcTransactionReceipt } from "viem";
import { UserError } from "@/lib/ntt/problem";
import type { Connection } from "@/lib/rpc/connection";
import { sendTransaction, signatureStatuses } from "@/lib/platforms/solana/client";
import { explainFailure } from "@/lib/platforms/solana/errors";
import { executedTransaction, isUnread } from "@/lib/platforms/solana/executed";
import { decodeTransaction } from "@/lib/platforms/solana/wire";

export interface WaitOptions {
  timeoutMs?: number;
}

const WAIT_MS = 30_000;
const FIRST_PAUSE_MS = 100;
const LONGEST_PAUSE_MS = 2_000;

/** Looks until there is an answer or the time is up. A failed look says nothing of the transaction, so it is retried. */
async function poll<T>(look: () => Promise<T | null>, timeoutMs: number): Promise<T | null> {
  const deadline = Date.now() + timeoutMs;
  for (let pause = FIRST_PAUSE_MS; ; pause = Math.min(pause * 2, LONGEST_PAUSE_MS)) {
    const answer = await look().catch(() => null);
    if (answer !== null || Date.now() + pause > deadline) return answer;
    await sleep(pause);
  }
}

/** The id of a signed transaction in base64. */
export function signatureOf(transaction: string): string {
  try {
    const [signature] = decodeTransaction(base64.decode(transaction)).signatures;
    // In base58, a blank signature is all ones.
    if (signature && /[^1]/.test(signature)) return signature;
  } catch {
    // Refused below, like one that is not signed.
  }
  throw new UserError([{ path: "transaction", message: "This is not a signed Solana transaction in base64." }]);
}

/**
 * Broadcasts a signed transaction, and gives its signature once it is confirmed or the wait is over: it may still land
 * after that, so only the chain can say that it did. One that is refused, or lands and fails, is a `UserError`.
 */
export async function submitSolanaTransaction(
  connection: Connection,
  transaction: string,
  { timeoutMs = WAIT_MS }: WaitOptions = {},
): Promise<string> {
  const signature = signatureOf(transaction);
  const statusOf = async (): ReturnType<typeof signatureStatuses> => signatureStatuses(connection, [signature]);
  await sendTransaction(connection, transaction).catch(async (error: unknown) => {
    // A repeat of a transaction that has landed is refused, and an answer can be lost after the node took it.
    const [known] = await statusOf().catch(() => []);
    if (!known) throw error;
  });

  const status = await poll(async () => {
    const [seen] = await statusOf();
    if (seen) return seen.confirmationStatus === "processed" ? null : seen;
    // A busy leader drops transactions, and the same bytes can land only once.
    await sendTransaction(connection, transaction);
    return null;
  }, timeoutMs);
  if (status?.err) {
    const landed = await executedTransaction(connection, signature).catch(() => "missing" as const);
    throw new UserError(
      `${signature} landed, but had no effect. ${explainFailure(isUnread(landed) ? status : landed)}`,
      "conflict",
    );
  }
  return signature;
}

/** Waits a bounded time for a transaction to be mined. `pending` also covers one that the node has not seen. */
export async function waitForEvmTransaction(
  { rpc }: Connection,
  hash: string,
  { timeoutMs = WAIT_MS }: WaitOptions = {},
): Promise<"success" | "reverted" | "pending"> {
  if (!isHash(hash)) throw new UserError([{ path: "hash", message: "A transaction hash is 0x and 64 hex digits." }]);
  const look = (): Promise<RpcTransactionReceipt | null> => rpc.request("eth_getTransactionReceipt", [hash]);
  const receipt = await poll(look, timeoutMs);
  if (receipt === null) return "pending";
  return receipt.status === "0x1" ? "success" : "reverted";
}
