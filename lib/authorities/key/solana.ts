import { base58 } from "@scure/base";
import { Keypair } from "@solana/web3.js";
import type { CallGroup, SolanaCall } from "@/lib/ntt/call";
import { getAccounts, signatureStatuses } from "@/lib/platforms/solana/client";
import { executedTransaction, isUnread } from "@/lib/platforms/solana/executed";
import { withoutAssertions } from "@/lib/platforms/solana/lighthouse";
import { signersOf } from "@/lib/platforms/solana/wire";
import { batchesOf } from "../wallet/batches";
import { isSolanaPayload } from "./codec";
import type { Sender } from "./sender";
import { callsOf, solanaCalls, withFreshSigners } from "../wallet/solana-message";
import { solanaRequest } from "../wallet/solana-request";
import { fitsTransaction, withoutBudget } from "../wallet/solana-transaction";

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

/** A node refuses a malformed id outright, which would hide the well-formed ones beside it. */
const isSignature = (id: string): boolean =>
  /^[1-9A-HJ-NP-Za-km-z]{64,88}$/.test(id) && base58.decode(id).length === 64;

export const solanaSender: Sender = {
  async pack(connection, { address, groups }) {
    const batches = batchesOf(groups, (batch) =>
      fitsTransaction({ payer: address, calls: withThrowawayKeys(callsIn(batch)).calls }),
    );
    const { slot } = await getAccounts(connection, [address]);
    return batches.map((batch) => ({
      payload: { authority: "wallet", address, chainId: null, calls: callsIn(batch) },
      groups: batch,
      tracking: { from: slot },
    }));
  },

  async outcome(connection, { payload, after, id }) {
    if (!isSignature(id)) return "other";
    const [found, [status]] = await Promise.all([
      executedTransaction(connection, id),
      signatureStatuses(connection, [id]),
    ]);
    if (isUnread(found)) return status && !status.err && status.slot > after ? "pending" : "other";
    if (found.err !== null || found.slot <= after) return "other";

    const [payer, ...cosigners] = signersOf(found.message);
    const calls = withoutAssertions(withoutBudget(callsOf(found.message, found.loaded)));
    return payer === payload.address && isSolanaPayload(payload, { calls, cosigners }) ? "executed" : "other";
  },

  request: (connection, { address, calls }) =>
    solanaRequest(connection, { payer: address, ...withThrowawayKeys(solanaCalls(calls)) }),
};
