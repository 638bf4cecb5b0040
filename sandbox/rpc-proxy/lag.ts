import { numberToHex } from "viem";
import { refusal } from "./behaviour";
import { headOf, resultOf, type Ask } from "./node";

export const BLOCK_PARAMETER: Record<string, number> = {
  eth_call: 1,
  eth_getBalance: 1,
  eth_getCode: 1,
  eth_getTransactionCount: 1,
  eth_getStorageAt: 2,
  eth_getBlockByNumber: 0,
};

/** An honest EVM node that is some blocks behind. */
export function lagging(ask: Ask, blocks: number): Ask {
  return async (method, given = []) => {
    const head = Math.max(0, (await headOf(ask)) - blocks);
    const params = structuredClone(given);
    const at = BLOCK_PARAMETER[method];
    if (method === "eth_blockNumber") return { result: numberToHex(head) };
    if (at !== undefined && Number(params[at]) > head) return refusal(-32000, "header not found");
    if (at !== undefined && Number.isNaN(Number(params[at]))) params[at] = numberToHex(head);
    if (method === "eth_getLogs") {
      const filter = params[0] as { fromBlock?: string; toBlock?: string };
      if (Number(filter.fromBlock) > head) return { result: [] };
      if (!(Number(filter.toBlock) <= head)) filter.toBlock = numberToHex(head);
    }
    const reply = await ask(method, params);
    return Number(resultOf<{ blockNumber?: string }>(reply)?.blockNumber) > head ? { result: null } : reply;
  };
}

interface Accounts {
  context: { slot: number };
  value: unknown[];
}

/** An honest Solana node that has stopped following the chain. */
export function frozen(ask: Ask): Ask {
  const seen = new Map<string, unknown>();
  let slot: number | undefined;
  return async (method, params = []) => {
    const reply = await ask(method, params);
    const found = resultOf<Accounts>(reply);
    if (found?.context === undefined) return reply;
    const context = { slot: (slot ??= found.context.slot) };
    if (method !== "getMultipleAccounts") return { result: { ...found, context } };
    const value = (params[0] as string[]).map((address, i) => {
      if (!seen.has(address)) seen.set(address, found.value[i]);
      return seen.get(address);
    });
    return { result: { context, value } };
  };
}
