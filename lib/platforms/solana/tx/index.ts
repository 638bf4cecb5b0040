import { Keypair } from "@solana/web3.js";
import type { CallGroup, SolanaCall } from "@/lib/ntt/call";
import type { Transactions } from "@/lib/platforms/transactions";
import { getAccounts, signatureStatuses } from "../client";
import { executedTransaction, isUnread } from "../history/executed";
import { solanaTraits } from "../traits";
import { batchesOf } from "./batches";
import { fitsTransaction } from "./build";
import { callsOf, solanaCalls, withFreshSigners } from "./calls";
import { isSent } from "./check";
import { withoutAssertions, withoutBudget } from "./open";
import { solanaRequest } from "./request";
import { signatureOf, submitSolanaTransaction } from "./submit";
import { signersOf } from "./wire";

function withThrowawayKeys(calls: SolanaCall[]): { calls: SolanaCall[]; cosigners: Keypair[] } {
  const cosigners: Keypair[] = [];
  const signed = withFreshSigners(calls, () => {
    const key = Keypair.generate();
    cosigners.push(key);
    return key.publicKey.toBase58();
  });
  return { calls: signed, cosigners };
}

const callsIn = (groups: CallGroup[]): SolanaCall[] => solanaCalls(groups.flatMap(({ calls }) => calls));

export const solanaTransactions: Transactions = {
  async split(connection, { address, groups }) {
    const batches = batchesOf(groups, (batch) =>
      fitsTransaction({ payer: address, calls: withThrowawayKeys(callsIn(batch)).calls }),
    );
    const { slot } = await getAccounts(connection, [address]);
    return { batches, block: slot };
  },

  idOf: signatureOf,
  broadcast: submitSolanaTransaction,
  waitFor: async () => {},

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

  request: (connection, { address, calls }) =>
    solanaRequest(connection, { payer: address, ...withThrowawayKeys(solanaCalls(calls)) }),
};
