import { parseAbi, zeroAddress } from "viem";
import type { Hex } from "@/lib/ntt/address";
import type { EvmCall } from "@/lib/ntt/call";
import { exactCall } from "@/lib/platforms/evm/exact-call";
import type { SafeTransaction } from "../payload";
import type { Unwrapped, Wrapper } from "../wrapper";
import { safeAbi } from "./abi";
import { gasHazards, openCalls } from "./open";
import { decodeBatch, isMultiSendCallOnly } from "./multi-send";

const moduleAbi = /* @__PURE__ */ parseAbi([
  "function execTransactionFromModule(address to, uint256 value, bytes data, uint8 operation)",
]);

/** The calls that a delegatecall makes, if it is to MultiSendCallOnly. */
export function openBatch(call: EvmCall): Unwrapped | null {
  return isMultiSendCallOnly(call.to) ? openCalls({ ...call, operation: 1 }) : null;
}

function opened([to, value, data, operation]: readonly [Hex, bigint, Hex, number, ...unknown[]]): Unwrapped {
  return openCalls({ to, value, data, operation: operation as SafeTransaction["operation"] });
}

/** A Safe's transaction, as its executor or one of its modules sends it. */
export const safeWrapper: Wrapper = {
  description: "a Safe",
  reads({ data, value }) {
    if (value !== 0n) return null;
    const fromModule = exactCall(moduleAbi, data);
    if (fromModule) return opened(fromModule.args);
    const decoded = exactCall(safeAbi, data);
    if (decoded?.functionName !== "execTransaction") return null;
    const [, , , , safeTxGas, baseGas, gasPrice, gasToken, refundReceiver] = decoded.args;
    const { calls, hazards = [] } = opened(decoded.args);
    return { calls, hazards: [...hazards, ...gasHazards({ safeTxGas, baseGas, gasPrice, gasToken, refundReceiver })] };
  },
};

/** A MultiSend that is called, and not delegated to, makes the calls as itself. */
export const multiSendWrapper: Wrapper = {
  description: "a MultiSend",
  reads({ data, value }) {
    const entries = value === 0n ? decodeBatch(data) : null;
    const arePlain = entries?.length && entries.every(({ operation, call }) => !operation && call.to !== zeroAddress);
    return arePlain ? { calls: entries.map(({ call }) => call) } : null;
  },
};
