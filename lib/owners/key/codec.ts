import type { Call } from "@/lib/ntt/call";
import { messageOf } from "@/lib/ntt/problem";
import { browserPlatforms } from "@/lib/platforms/browser";
import type { TransactionCheck } from "@/lib/platforms/transactions";
import type { PayloadCodec, Opened, RequestCheck } from "../codec";
import type { WalletPayload } from "../payload";

function checkOf({ calls: [call] }: WalletPayload): TransactionCheck {
  if (call === undefined) throw new Error("The transaction makes no call.");
  return browserPlatforms[call.platform].transactionCheck;
}

function open(payload: WalletPayload): Opened {
  const calls: Call[] = payload.calls;
  try {
    return { calls, hazards: checkOf(payload).hazards(payload) };
  } catch (error) {
    return { calls, hazards: [messageOf(error)] };
  }
}

function mismatch({ payload, action, request, signed }: RequestCheck<WalletPayload>): string | null {
  if (action !== "execute") return `A plain wallet can only execute, not ${action}.`;
  if (request.from !== payload.address) return `The request is for ${request.from}, not for ${payload.address}.`;
  return checkOf(payload).mismatch(payload, { request, signed });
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
