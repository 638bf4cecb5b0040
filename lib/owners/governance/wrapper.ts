import { encodeFunctionData, parseAbi } from "viem";
import { checksumAddress, type Address, type Hex } from "@/lib/ntt/address";
import type { EvmCall } from "@/lib/ntt/call";
import { parseSignedVaa } from "@/lib/ntt/vaa";
import { exactCall } from "@/lib/platforms/evm/exact-call";
import { evmCall } from "../evm-call";
import type { Wrapper } from "../wrapper";
import { emitterFault, parseMessage } from "./message";

const abi = /* @__PURE__ */ parseAbi(["function performGovernance(bytes vaa)"]);

/** The call that executes a VAA on an EVM chain. Anyone may send it. */
export function performCall(contract: Address, vaa: Hex): EvmCall {
  return evmCall(contract as Hex, encodeFunctionData({ abi, args: [vaa] }));
}

export const performedVaa = (data: Hex): Hex | null => exactCall(abi, data)?.args[0] ?? null;

export const governanceWrapper: Wrapper = {
  description: "Wormhole governance",
  reads({ to, value, data }, chain) {
    const hex = value === 0n ? performedVaa(data) : null;
    try {
      const vaa = hex && parseSignedVaa(hex);
      const message = vaa && parseMessage(vaa.payload);
      if (!vaa || message?.call.platform !== "evm") return null;
      if (message.chain !== chain || message.contract !== checksumAddress(to)) return null;
      const fault = emitterFault(vaa);
      return { calls: [message.call], hazards: fault === null ? [] : [fault] };
    } catch {
      return null;
    }
  },
};
