import { base64 } from "@scure/base";
import { Keypair } from "@solana/web3.js";
import type { Address } from "@/lib/ntt/address";
import type { Call, CallGroup } from "@/lib/ntt/call";
import { UserError } from "@/lib/ntt/problem";
import { poll, type WaitOptions } from "@/lib/platforms/poll";
import type { Transactions } from "@/lib/platforms/transactions";
import type { Connection } from "@/lib/rpc/connection";
import { getAccounts, sendTransaction, signatureStatuses } from "../client";
import { explainFailure } from "../errors";
import { executedTransaction, isUnread } from "../history/executed";
import { solanaTraits } from "../traits";
import { batchesOf, fitsTransaction, type TransactionOptions } from "./build";
import { callsOf, solanaCalls, withFreshSigners } from "./calls";
import { isSent } from "./check";
import { withoutAssertions, withoutBudget } from "./open";
import { solanaRequest } from "./request";
import { decodeTransaction, signersOf } from "./wire";

/** In lamports: a signature, and a generous priority fee. */
const USUAL_FEE = 100_000n;

const callsIn = ({ calls }: CallGroup): Call[] => calls;

function withThrowawayKeys(payer: Address, calls: Call[]): TransactionOptions & { cosigners: Keypair[] } {
  const cosigners: Keypair[] = [];
  const signed = withFreshSigners(solanaCalls(calls), () => {
    const key = Keypair.generate();
    cosigners.push(key);
    return key.publicKey.toBase58();
  });
  return { payer, calls: signed, cosigners };
}

/** The id of a signed transaction in base64. */
function signatureOf(transaction: string): string {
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
    const reason = explainFailure(isUnread(landed) ? status : landed);
    throw new UserError(`${signature} landed, but had no effect. ${reason}`, "conflict");
  }
  return signature;
}

export const solanaTransactions: Transactions = {
  async split(connection, { address, groups }) {
    const fits = (batch: CallGroup[]): boolean => fitsTransaction(withThrowawayKeys(address, batch.flatMap(callsIn)));
    return { batches: batchesOf(groups, fits), block: (await getAccounts(connection, [address])).slot };
  },

  idOf: signatureOf,
  broadcast: submitSolanaTransaction,
  waitFor: async () => {},

  async funds(connection, { address, calls }) {
    // A fee payer must stay rent-exempt.
    const [{ accounts }, floor] = await Promise.all([
      getAccounts(connection, [address]),
      connection.rpc.request<number>("getMinimumBalanceForRentExemption", [0]),
    ]);
    return { balance: accounts[0]?.lamports ?? 0n, fees: BigInt(floor) + BigInt(calls.length) * USUAL_FEE };
  },

  async outcome(connection, { transaction, after, id }) {
    // A node refuses a malformed id outright, which would hide the well-formed ones beside it.
    if (solanaTraits.parseTransactionId(id) === null) return "other";
    const [found, [status]] = await Promise.all([
      executedTransaction(connection, id),
      signatureStatuses(connection, [id]),
    ]);
    if (isUnread(found)) return status && !status.err && status.slot > after ? "pending" : "other";
    if (found.err !== null || found.slot <= after) return "other";

    const [payer, ...cosigners] = signersOf(found.message);
    const calls = withoutAssertions(withoutBudget(callsOf(found.message, found.loaded)));
    return payer === transaction.address && isSent(transaction, { calls, cosigners }) ? "executed" : "other";
  },

  request: (connection, { address, calls }) => solanaRequest(connection, withThrowawayKeys(address, calls)),
};
