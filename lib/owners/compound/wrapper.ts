import {
  concat,
  encodeAbiParameters,
  encodeFunctionData,
  keccak256,
  parseAbi,
  parseAbiParameters,
  slice,
  stringToBytes,
  toEventSelector,
} from "viem";
import type { Hex } from "@/lib/ntt/address";
import type { EvmCall } from "@/lib/ntt/call";
import { exactCall } from "@/lib/platforms/evm/exact-call";
import { evmCall } from "../evm-call";
import { timeText } from "../time-text";
import type { Operation, StatusGetter, Wrapper } from "../wrapper";
import type { CompoundController } from "./kind";

const abi = /* @__PURE__ */ parseAbi([
  "function queueTransaction(address target, uint256 value, string signature, bytes data, uint256 eta) returns (bytes32)",
  "function executeTransaction(address target, uint256 value, string signature, bytes data, uint256 eta) payable returns (bytes)",
  "function cancelTransaction(address target, uint256 value, string signature, bytes data, uint256 eta)",
  "function queuedTransactions(bytes32 id) view returns (bool)",
]);

/** A transaction as the timelock takes it at every step. */
export type Queued = readonly [target: Hex, value: bigint, signature: string, data: Hex, eta: bigint];

/** Where a function's signature is given, the data is its arguments alone. */
export function withSelector(signature: string, data: Hex): Hex {
  return signature === "" ? data : concat([slice(keccak256(stringToBytes(signature)), 0, 4), data]);
}

const idOf = (args: Queued): Hex =>
  keccak256(encodeAbiParameters(parseAbiParameters("address,uint256,string,bytes,uint256"), args));

const callOf = ([target, value, signature, data]: Queued): EvmCall =>
  evmCall(target, withSelector(signature, data), value);

export function statusGetter(timelock: Hex, id: Hex, eta: number): StatusGetter {
  return {
    call: evmCall(timelock, encodeFunctionData({ abi, functionName: "queuedTransactions", args: [id] })),
    from: (answer) => (BigInt(answer) === 0n ? "gone" : { readyAt: eta }),
  };
}

export function operationOf(timelock: Hex, args: Queued): Operation {
  const [id, call, eta] = [idOf(args), callOf(args), Number(args[4])];
  return {
    id,
    calls: [call],
    release: evmCall(timelock, encodeFunctionData({ abi, functionName: "executeTransaction", args }), call.value),
    cancel: evmCall(timelock, encodeFunctionData({ abi, functionName: "cancelTransaction", args })),
    status: statusGetter(timelock, id, eta),
    endings: {
      done: toEventSelector("ExecuteTransaction(bytes32,address,uint256,string,bytes,uint256)"),
      unset: toEventSelector("CancelTransaction(bytes32,address,uint256,string,bytes,uint256)"),
    },
    timing: `from ${timeText(eta)}`,
    refusal: (controller, time) =>
      controller.kind === "compound-timelock" && eta < time + controller.delaySeconds
        ? `Its eta, ${timeText(eta)}, is now less than the timelock's delay away, so it can no longer be queued.`
        : null,
  };
}

export const compoundWrapper: Wrapper<CompoundController> = {
  description: "a Compound timelock",
  delays: {
    batches: false,
    wrap: ({ address, delaySeconds }, calls, { deadline }) =>
      calls.map(({ to, value, data }) => {
        const args = [to, value, "", data, BigInt(deadline + delaySeconds)] as const;
        return evmCall(address as Hex, encodeFunctionData({ abi, functionName: "queueTransaction", args }));
      }),
    unwrap({ to, value, data }) {
      const decoded = exactCall(abi, data);
      if (decoded?.functionName === "queueTransaction" && value === 0n)
        return { calls: [callOf(decoded.args)], operation: operationOf(to, decoded.args) };
      if (decoded?.functionName === "executeTransaction" && value <= decoded.args[1])
        return { calls: [callOf(decoded.args)] };
      return null;
    },
  },
  reads({ data, value }) {
    const decoded = value === 0n ? exactCall(abi, data) : null;
    return decoded?.functionName === "cancelTransaction" ? { calls: [], cancels: idOf(decoded.args) } : null;
  },
};
