import type { Address } from "@/lib/ntt/address";
import type { SolanaCall } from "@/lib/ntt/call";
import type { KeyTransaction, TransactionCheck } from "@/lib/platforms/transactions";
import { FRESH_SIGNER } from "../program-ids";
import { foreignSignerHazards, sameCalls, solanaCalls, withFreshSigners } from "./calls";
import { openRequest } from "./open";

/** Whether the calls that were sent are the transaction's, with a cosigner of its own for each fresh signer. */
export function isSent(transaction: KeyTransaction, sent: { calls: SolanaCall[]; cosigners: Address[] }): boolean {
  const calls = solanaCalls(transaction.calls);
  const fresh = calls.flatMap(({ accounts }, i) => {
    const position = accounts.findIndex(({ address }) => address === FRESH_SIGNER);
    return position === -1 ? [] : [sent.calls[i]?.accounts[position]?.address ?? FRESH_SIGNER];
  });
  const expected = withFreshSigners(calls, (position) => fresh[position] ?? FRESH_SIGNER);
  return [...fresh].sort().join() === [...sent.cosigners].sort().join() && sameCalls(sent.calls, expected);
}

export const solanaTransactionCheck: TransactionCheck = {
  hazards({ address, chainId, calls }) {
    if (chainId !== null) return ["A Solana call cannot be sent on an EVM chain."];
    return foreignSignerHazards(
      solanaCalls(calls).flatMap(({ accounts }) => accounts),
      address,
    );
  },

  mismatch: (transaction, { request, signed }) =>
    isSent(transaction, openRequest(request, { signed })) ? null : "The transaction does not make exactly these calls.",
};
