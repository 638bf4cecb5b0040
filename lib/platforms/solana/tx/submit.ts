import { base64 } from "@scure/base";
import { UserError } from "@/lib/ntt/problem";
import { poll, type WaitOptions } from "@/lib/platforms/poll";
import type { Connection } from "@/lib/rpc/connection";
import { sendTransaction, signatureStatuses } from "../client";
import { explainFailure } from "../errors";
import { executedTransaction, isUnread } from "../history/executed";
import { decodeTransaction } from "./wire";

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
  wait?: WaitOptions,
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
    // Resend, since a busy leader drops transactions. It is safe: the same bytes can land only once.
    await sendTransaction(connection, transaction);
    return null;
  }, wait);
  if (status?.err) {
    const landed = await executedTransaction(connection, signature).catch(() => "missing" as const);
    throw new UserError(
      `${signature} landed, but had no effect. ${explainFailure(isUnread(landed) ? status : landed)}`,
      "conflict",
    );
  }
  return signature;
}
