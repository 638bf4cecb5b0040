import type { Hex } from "@/lib/ntt/address";
import type { Call, EvmCall } from "@/lib/ntt/call";

export function evmCall(to: Hex, data: Hex, value = 0n): EvmCall {
  return { platform: "evm", to, value, data };
}

export function evmCalls(calls: Call[]): EvmCall[] {
  return calls.filter((call) => call.platform === "evm");
}

export function sameCall(a: Call, b: Call | undefined): boolean {
  if (a.platform !== "evm" || b?.platform !== "evm") return false;
  return (
    a.to.toLowerCase() === b.to.toLowerCase() && a.value === b.value && a.data.toLowerCase() === b.data.toLowerCase()
  );
}
