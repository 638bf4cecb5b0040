import {
  decodeFunctionData,
  encodeAbiParameters,
  encodeFunctionData,
  keccak256,
  parseAbi,
  toEventSelector,
  zeroHash,
} from "viem";
import type { Hex } from "@/lib/ntt/address";
import type { EvmCall } from "@/lib/ntt/call";
import { evmCall, sameCall } from "../evm-call";
import type { Scheduled, ScheduledStatus, Unwrapped, Wrapper } from "../wrapper";
import type { TimelockController } from "./kind";

const abi = /* @__PURE__ */ parseAbi([
  "function scheduleBatch(address[] targets, uint256[] values, bytes[] payloads, bytes32 predecessor, bytes32 salt, uint256 delay)",
  "function executeBatch(address[] targets, uint256[] values, bytes[] payloads, bytes32 predecessor, bytes32 salt) payable",
  "function cancel(bytes32 id)",
  "function getTimestamp(bytes32 id) view returns (uint256)",
]);

/** A batch in an OpenZeppelin TimelockController. */
interface Operation {
  timelock: Hex;
  calls: EvmCall[];
  salt: Hex;
  delaySeconds: bigint;
}

function batchOf({ calls, salt }: Operation): [Hex[], bigint[], Hex[], Hex, Hex] {
  return [calls.map(({ to }) => to), calls.map(({ value }) => value), calls.map(({ data }) => data), zeroHash, salt];
}

export function scheduleCall(operation: Operation): EvmCall {
  const args = [...batchOf(operation), operation.delaySeconds] as const;
  return evmCall(operation.timelock, encodeFunctionData({ abi, functionName: "scheduleBatch", args }));
}

/** Whoever releases the batch pays its message fees. */
function releaseCall(operation: Operation): EvmCall {
  const value = operation.calls.reduce((sum, call) => sum + call.value, 0n);
  const data = encodeFunctionData({ abi, functionName: "executeBatch", args: batchOf(operation) });
  return evmCall(operation.timelock, data, value);
}

/** The timelock's `hashOperationBatch`. */
function operationId(operation: Operation): Hex {
  const types = [
    { type: "address[]" },
    { type: "uint256[]" },
    { type: "bytes[]" },
    { type: "bytes32" },
    { type: "bytes32" },
  ] as const;
  return keccak256(encodeAbiParameters(types, batchOf(operation)));
}

/** The selectors of `scheduleBatch` and `executeBatch`. */
const BATCH_SELECTORS = ["0x8f2a0bb0", "0xe38335e5"];

/** A batch's payloads can all point at the same bytes, and a decoder would copy those once for each. */
function payloadsOverlap(data: Hex): boolean {
  if (!BATCH_SELECTORS.includes(data.slice(0, 10).toLowerCase())) return false;
  const wordAt = (byte: number): number => Number(`0x${data.slice(10 + 2 * byte, 74 + 2 * byte)}`);
  const list = wordAt(64) + 32;
  let room = data.length / 2;
  for (let i = 0; i < wordAt(list - 32) && room >= 0; i++) room -= 64 + wordAt(list + wordAt(list + 32 * i));
  return !(room >= 0);
}

function decode(data: Hex): ReturnType<typeof decodeFunctionData<typeof abi>> | null {
  try {
    return payloadsOverlap(data) ? null : decodeFunctionData({ abi, data });
  } catch {
    return null;
  }
}

/** The batch that a timelock would schedule or release, if these are exactly the bytes that ask for it. */
export function timelockOperation(call: EvmCall): { step: "schedule" | "release"; operation: Operation } | null {
  const decoded = decode(call.data);
  if (decoded?.functionName !== "scheduleBatch" && decoded?.functionName !== "executeBatch") return null;
  const [targets, values, payloads, , salt, delaySeconds = 0n] = decoded.args;
  const calls = targets.map((to, i) => evmCall(to, payloads[i] ?? "0x", values[i]));
  const operation = { timelock: call.to, calls, salt, delaySeconds };
  const step = decoded.functionName === "scheduleBatch" ? "schedule" : "release";
  return sameCall(step === "schedule" ? scheduleCall(operation) : releaseCall(operation), call)
    ? { step, operation }
    : null;
}

function scheduledOf(operation: Operation): Scheduled {
  const { timelock, calls, delaySeconds } = operation;
  const id = operationId(operation);
  const about = (functionName: "cancel" | "getTimestamp"): EvmCall =>
    evmCall(timelock, encodeFunctionData({ abi, functionName, args: [id] }));
  // A timelock marks a finished operation with the timestamp 1, and forgets a cancelled one.
  const from = (answer: Hex): ScheduledStatus =>
    BigInt(answer) === 0n ? "unset" : BigInt(answer) === 1n ? "done" : { readyAt: Number(answer) };
  const status = { call: about("getTimestamp"), from };
  const endings: Scheduled["endings"] = {
    done: [toEventSelector("CallExecuted(bytes32,uint256,address,uint256,bytes)"), id],
    unset: [toEventSelector("Cancelled(bytes32)"), id],
  };
  return {
    timelock,
    calls,
    delaySeconds,
    release: [releaseCall(operation)],
    cancel: [about("cancel")],
    status,
    endings,
  };
}

function unwrap(call: EvmCall): Unwrapped | null {
  const found = timelockOperation(call);
  if (found === null) return null;
  const { step, operation } = found;
  return { calls: operation.calls, scheduled: step === "schedule" ? scheduledOf(operation) : undefined };
}

export const timelockWrapper: Wrapper<TimelockController> = {
  delays: {
    wrap: ({ address, minDelaySeconds }, calls, salt) =>
      scheduleCall({ timelock: address as Hex, calls, salt, delaySeconds: BigInt(minDelaySeconds) }),
    unwrap,
  },
};
