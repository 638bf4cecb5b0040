import type { WalletRequest } from "@/lib/authorities/payload";
import { openRequest } from "@/lib/authorities/wallet/solana-transaction";
import type { Address, Hex } from "@/lib/ntt/address";
import { evmChainId, platformOf } from "@/lib/ntt/chains";
import { messageOf } from "@/lib/ntt/problem";
import { evmCall } from "./evm/calls";
import type { Plan } from "./plan";
import { allowedCalls, isSameCall } from "./solana/allowed";

function checkEvm(plan: Plan, request: WalletRequest): string[] {
  if (request.type !== "evm-send") return ["The request is not an EVM transaction."];
  const { network, chain } = plan.site;
  const { to, value, data } = evmCall(plan, request.from as Hex);
  return [
    request.chainId !== evmChainId(network, chain) && `The request is not for ${chain}.`,
    request.to !== to && `The request calls ${request.to}, not ${to}.`,
    request.value !== value && "The request pays another amount than the one shown.",
    request.data !== data && "The request's call is not the one shown.",
  ].flatMap((problem) => problem || []);
}

function checkSolana(plan: Plan, request: WalletRequest): string[] {
  const { from, calls } = openRequest(request);
  if (calls.length === 0) return ["The transaction does nothing."];
  // In order and each at most once, so that nothing is paid for twice.
  let open = allowedCalls(plan, from);
  for (const call of calls) {
    const index = open.findIndex((allowed) => isSameCall(plan.site, call, allowed));
    if (index < 0) return [`The transaction holds a call to ${call.program} that is no part of what is shown.`];
    open = open.slice(index + 1);
  }
  return [];
}

/** Why a wallet request is not a step of this plan by this wallet. Empty if it is. It runs in the browser, and never throws. */
export function checkRequest(plan: Plan, { request, address }: { request: WalletRequest; address: Address }): string[] {
  try {
    if (request.from !== address) return [`The request is not for the connected wallet, ${address}.`];
    return platformOf(plan.site.chain) === "evm" ? checkEvm(plan, request) : checkSolana(plan, request);
  } catch (error) {
    return [messageOf(error)];
  }
}
