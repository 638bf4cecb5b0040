import { numberToHex } from "viem";
import { refusal, type Behaviour } from "./behaviour";
import { headOf, type Ask } from "./node";

/** A node behind a provider's plan. Each refusal has the code and status that a provider with that limit gives. */
export function limited(ask: Ask, behaviour: Behaviour): Ask {
  const { callOnly, noStateOverrides, maxCallGas, maxLogAge } = behaviour;
  const { maxAccounts = Infinity, maxLogRange = Infinity } = behaviour;
  return async (method, params = []) => {
    if (callOnly && method !== "eth_call") return refusal(-32601, `the method ${method} does not exist`);
    if (method === "eth_call" && (callOnly || noStateOverrides) && params.length > 2) {
      return refusal(-32602, "too many arguments, want at most 2");
    }
    if (method === "eth_call" && maxCallGas !== undefined) {
      return ask(method, [{ ...(params[0] as object), gas: numberToHex(maxCallGas) }, ...params.slice(1)]);
    }
    if (method === "getMultipleAccounts" && (params[0] as unknown[]).length > maxAccounts) {
      return refusal(-32615, `getMultipleAccounts is limited to a ${maxAccounts} range`, 413);
    }
    if (method === "eth_getLogs") {
      const { fromBlock, toBlock } = params[0] as { fromBlock?: string; toBlock?: string };
      if (Number(toBlock) - Number(fromBlock) >= maxLogRange) return refusal(-32005, "block range is too wide");
      if (maxLogAge !== undefined && Number(fromBlock) < (await headOf(ask)) - maxLogAge) {
        return refusal(-32602, "Archive requests need a token", 403);
      }
    }
    return ask(method, params);
  };
}
