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

export function totalValue(calls: readonly EvmCall[]): bigint {
  return calls.reduce((sum, { value }) => sum + value, 0n);
}

/** The calls that three lists describe. Null unless there is at least one, and the lists are equally long. */
export function zipCalls(targets: readonly Hex[], values: readonly bigint[], data: readonly Hex[]): EvmCall[] | null {
  if (targets.length === 0 || values.length !== targets.length || data.length !== targets.length) return null;
  return targets.map((to, i) => evmCall(to, data[i] ?? "0x", values[i]));
}
