import { encodeFunctionData, parseAbi } from "viem";
import type { Address, Hex } from "@/lib/ntt/address";
import type { EvmCall, WalletRequest } from "@/lib/ntt/call";
import { evmChainId, wormholeChainId } from "@/lib/ntt/chains";
import type { ChainContext } from "@/lib/ntt/transfers/chain-context";
import { relayInstructions } from "@/lib/ntt/transfers/executor-quote";
import { executorAddress, nttRequestBytes } from "@/lib/ntt/transfers/executor-request";
import type { Delivery, Plan } from "@/lib/ntt/transfers/plan";
import { multicall3Address } from "../multicall";
import { executorAbi, queueAbi, receiverAbi } from "./abi";

export const multicallOf = ({ network, chain }: ChainContext): Hex => multicall3Address(evmChainId(network, chain));

const multicallAbi = parseAbi([
  "function aggregate3Value((address target, bool allowFailure, uint256 value, bytes callData)[] calls) payable",
]);

const call = (to: string, data: Hex, value = 0n): EvmCall => ({ platform: "evm", to: to as Hex, value, data });

export function releaseOutbound({ manager }: ChainContext, messageId: Hex, fee: bigint): EvmCall {
  const args = [BigInt(messageId)] as const;
  const data = encodeFunctionData({ abi: queueAbi, functionName: "completeOutboundQueuedTransfer", args });
  return call(manager, data, fee);
}

function requestDelivery(chainContext: ChainContext, delivery: Delivery, refundTo: Hex): EvmCall {
  const { messageId, release, to, destinationManager, signedQuote, quote } = delivery;
  const bytes = [signedQuote, nttRequestBytes(chainContext, messageId), relayInstructions(to)] as const;
  const args = [wormholeChainId(to), destinationManager, refundTo, ...bytes] as const;
  const data = encodeFunctionData({ abi: executorAbi, functionName: "requestExecution", args });
  const request = call(executorAddress(chainContext), data, quote.price.units);
  if (release === null) return request;

  // Both calls go in one transaction, since a relay provider looks for the message in the one that pays it.
  const both = [releaseOutbound(chainContext, messageId, release.fee), request];
  const calls = both.map(({ to, value, data }) => ({ target: to, allowFailure: false, value, callData: data }));
  const batch = encodeFunctionData({ abi: multicallAbi, args: [calls] });
  return call(multicallOf(chainContext), batch, release.fee + request.value);
}

/** The one call that carries out a plan. */
export function evmCall({ chainContext, operation }: Plan, sender: Address): EvmCall {
  switch (operation.action) {
    case "release-outbound":
      return releaseOutbound(chainContext, operation.messageId, operation.fee);
    case "release-inbound": {
      const args = [operation.key as Hex] as const;
      const data = encodeFunctionData({ abi: queueAbi, functionName: "completeInboundQueuedTransfer", args });
      return call(chainContext.manager, data);
    }
    case "redeem": {
      const data = encodeFunctionData({ abi: receiverAbi, functionName: "receiveMessage", args: [operation.vaa] });
      return call(operation.transceiver, data);
    }
    case "request-delivery":
      return requestDelivery(chainContext, operation, sender as Hex);
  }
}

export function checkTransfer(plan: Plan, request: WalletRequest): string[] {
  if (request.type !== "evm-send") return ["The request is not an EVM transaction."];
  const { network, chain } = plan.chainContext;
  const { to, value, data } = evmCall(plan, request.from);
  return [
    request.chainId !== evmChainId(network, chain) && `The request is not for ${chain}.`,
    request.to !== to && `The request calls ${request.to}, not ${to}.`,
    request.value !== value && "The request pays another amount than the one shown.",
    request.data !== data && "The request's call is not the one shown.",
  ].flatMap((problem) => problem || []);
}
