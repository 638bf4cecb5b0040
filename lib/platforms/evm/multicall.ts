import { encodeFunctionData, multicall3Abi } from "viem";
import type { Hex } from "@/lib/ntt/address";
import type { EvmCall } from "@/lib/ntt/call";

const USUAL_ADDRESS: Hex = "0xcA11bde05977b3631167028862bE2a173976CA11";

/** By EIP-155 id. A test checks this against viem's chain definitions, which are too large to load here. */
const ELSEWHERE: Record<number, Hex> = {
  102030: "0x47b51dC7b7Bbb3d9eB12080e3DA6E26125e8D75e", // CreditCoin
  102031: "0x47b51dC7b7Bbb3d9eB12080e3DA6E26125e8D75e", // CreditCoin's testnet
  1449000: "0x82Cc144D7d0AD4B1c27cb41420e82b82Ad6e9B31", // XRPLEVM's testnet
};

/**
 * Multicall3's address on a chain, if the chain has it. Check for code there before using it: some chains have none,
 * and a call to an address with no code succeeds and does nothing.
 */
export function multicall3Address(chainId: number): Hex {
  return ELSEWHERE[chainId] ?? USUAL_ADDRESS;
}

interface Batching {
  chainId: number;
  allowFailure: boolean;
}

export function aggregate(calls: EvmCall[], { chainId, allowFailure }: Batching): EvmCall {
  const batch = calls.map(({ to, data }) => ({ target: to, allowFailure, callData: data }));
  const data = encodeFunctionData({ abi: multicall3Abi, functionName: "aggregate3", args: [batch] });
  return { platform: "evm", to: multicall3Address(chainId), value: 0n, data };
}

/** One transaction for any number of calls, so that a chain takes one nonce, one fee and one wallet prompt. */
export function bundle(calls: EvmCall[], options: Batching): EvmCall {
  return calls.length === 1 && calls[0] ? calls[0] : aggregate(calls, options);
}
