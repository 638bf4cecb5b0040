import type { Address } from "@/lib/ntt/address";
import type { Call, EvmCall, SolanaCall } from "@/lib/ntt/call";
import { messageOf } from "@/lib/ntt/problem";
import { FRESH_SIGNER } from "@/lib/platforms/solana/program-ids";
import type { PayloadCodec, Opened, RequestCheck } from "../codec";
import type { WalletPayload } from "../payload";
import { foreignSignerHazards, sameCalls, solanaCalls, withFreshSigners } from "../wallet/solana-message";
import { openRequest } from "../wallet/solana-transaction";

/** The one call of an EVM payload, or null if it holds anything else. */
export function evmCallOf({ calls }: WalletPayload): EvmCall | null {
  const [call] = calls;
  return calls.length === 1 && call?.platform === "evm" ? call : null;
}

/** Whether an EVM transaction is the payload's call, from the payload's address. */
export function isEvmPayload(
  payload: WalletPayload,
  sent: { from: Address; to: Address | null; value: bigint; data: string },
): boolean {
  const call = evmCallOf(payload);
  const same = (a: string | null, b: string): boolean => a?.toLowerCase() === b.toLowerCase();
  return (
    call !== null &&
    same(sent.from, payload.address) &&
    same(sent.to, call.to) &&
    same(sent.data, call.data) &&
    sent.value === call.value
  );
}

/** Whether a Solana transaction's calls are the payload's, with a cosigner of its own for each fresh signer. */
export function isSolanaPayload(payload: WalletPayload, sent: { calls: SolanaCall[]; cosigners: Address[] }): boolean {
  const calls = solanaCalls(payload.calls);
  const fresh = calls.flatMap(({ accounts }, i) => {
    const position = accounts.findIndex(({ address }) => address === FRESH_SIGNER);
    return position === -1 ? [] : [sent.calls[i]?.accounts[position]?.address ?? FRESH_SIGNER];
  });
  const expected = withFreshSigners(calls, (position) => fresh[position] ?? FRESH_SIGNER);
  return [...fresh].sort().join() === [...sent.cosigners].sort().join() && sameCalls(sent.calls, expected);
}

function hazardsOf(payload: WalletPayload): string[] {
  if (payload.chainId !== null)
    return evmCallOf(payload) ? [] : ["An EVM wallet's transaction makes exactly one call."];
  const accounts = solanaCalls(payload.calls).flatMap((call) => call.accounts);
  return foreignSignerHazards(accounts, payload.address);
}

function open(payload: WalletPayload): Opened {
  const calls: Call[] = payload.calls;
  try {
    return { calls, hazards: hazardsOf(payload) };
  } catch (error) {
    return { calls, hazards: [messageOf(error)] };
  }
}

function mismatch({ payload, action, request, signed }: RequestCheck<WalletPayload>): string | null {
  if (action !== "execute") return `A plain wallet can only execute, not ${action}.`;
  if (request.from !== payload.address) return `The request is for ${request.from}, not for ${payload.address}.`;
  if (payload.chainId === null) {
    return isSolanaPayload(payload, openRequest(request, { signed }))
      ? null
      : "The transaction does not make exactly these calls.";
  }
  if (request.type !== "evm-send") return "The request is not an EVM transaction.";
  if (request.chainId !== payload.chainId)
    return `The request is for chain ${request.chainId}, not ${payload.chainId}.`;
  return isEvmPayload(payload, request) ? null : "The transaction does not make exactly this call.";
}

export const keyCodec: PayloadCodec<WalletPayload> = {
  open,
  check(options) {
    try {
      const reason = mismatch(options);
      return reason === null ? [] : [reason];
    } catch (error) {
      return [messageOf(error)];
    }
  },
  facts: () => ({ title: "Wallet", downloads: { "Calls as JSON": "" } }),
  votes: null,
  whenFree: "ready",
  stillLive: ({ progress: { tracking, actors } }) =>
    tracking.sent && !actors.execute ? "A transaction for it has been sent, and may yet be mined." : null,
};
