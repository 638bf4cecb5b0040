import type { WalletRequest } from "@/lib/ntt/call";
import type { Hex } from "@/lib/ntt/address";
import { evmChainId } from "@/lib/ntt/chains";
import type { Plan } from "@/lib/ntt/transfers/plan";
import { evmCall } from "./calls";

export function checkTransfer(plan: Plan, request: WalletRequest): string[] {
  if (request.type !== "evm-send") return ["The request is not an EVM transaction."];
  const { network, chain } = plan.chainContext;
  const { to, value, data } = evmCall(plan, request.from as Hex);
  return [
    request.chainId !== evmChainId(network, chain) && `The request is not for ${chain}.`,
    request.to !== to && `The request calls ${request.to}, not ${to}.`,
    request.value !== value && "The request pays another amount than the one shown.",
    request.data !== data && "The request's call is not the one shown.",
  ].flatMap((problem) => problem || []);
}
