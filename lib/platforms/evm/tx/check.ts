import type { Address } from "@/lib/ntt/address";
import type { EvmCall } from "@/lib/ntt/call";
import type { KeyTransaction, TransactionCheck } from "@/lib/platforms/transactions";

/** The one call of an EVM transaction, or null if it holds anything else. */
export function evmCallOf({ calls }: KeyTransaction): EvmCall | null {
  const [call] = calls;
  return calls.length === 1 && call?.platform === "evm" ? call : null;
}

/** Whether what was sent is the transaction's call, from its address. */
export function isSent(
  transaction: KeyTransaction,
  sent: { from: Address; to: Address | null; value: bigint; data: string },
): boolean {
  const call = evmCallOf(transaction);
  const same = (a: string | null, b: string): boolean => a?.toLowerCase() === b.toLowerCase();
  return (
    call !== null &&
    same(sent.from, transaction.address) &&
    same(sent.to, call.to) &&
    same(sent.data, call.data) &&
    sent.value === call.value
  );
}

export const evmTransactionCheck: TransactionCheck = {
  hazards: (transaction) => (evmCallOf(transaction) ? [] : ["An EVM wallet's transaction makes exactly one call."]),

  mismatch(transaction, { request }) {
    if (request.type !== "evm-send") return "The request is not an EVM transaction.";
    if (request.chainId !== transaction.chainId)
      return `The request is for chain ${request.chainId}, not ${transaction.chainId}.`;
    return isSent(transaction, request) ? null : "The transaction does not make exactly this call.";
  },
};
