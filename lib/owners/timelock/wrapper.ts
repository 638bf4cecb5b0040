import {
  encodeAbiParameters,
  encodeFunctionData,
  keccak256,
  parseAbi,
  parseAbiParameters,
  toEventSelector,
  zeroHash,
} from "viem";
import type { Hex } from "@/lib/ntt/address";
import type { EvmCall } from "@/lib/ntt/call";
import { exactCall } from "@/lib/platforms/evm/exact-call";
import { evmCall, totalValue, zipCalls } from "../evm-call";
import type { Operation, StatusGetter, Unwrapped, Wrapper } from "../wrapper";
import type { TimelockController } from "./kind";

const abi = /* @__PURE__ */ parseAbi([
  "function schedule(address target, uint256 value, bytes data, bytes32 predecessor, bytes32 salt, uint256 delay)",
  "function execute(address target, uint256 value, bytes payload, bytes32 predecessor, bytes32 salt) payable",
  "function scheduleBatch(address[] targets, uint256[] values, bytes[] payloads, bytes32 predecessor, bytes32 salt, uint256 delay)",
  "function executeBatch(address[] targets, uint256[] values, bytes[] payloads, bytes32 predecessor, bytes32 salt) payable",
  "function cancel(bytes32 id)",
  "function getTimestamp(bytes32 id) view returns (uint256)",
]);

/** An operation as an OpenZeppelin TimelockController is given it. */
export interface Batch {
  timelock: Hex;
  calls: EvmCall[];
  /** Set where its one call is given with `schedule`, which gives it another id than `scheduleBatch` would. */
  single?: boolean;
  predecessor?: Hex;
  salt: Hex;
  delaySeconds: bigint;
}

function listsOf({ calls, predecessor = zeroHash, salt }: Batch): [Hex[], bigint[], Hex[], Hex, Hex] {
  return [calls.map(({ to }) => to), calls.map(({ value }) => value), calls.map(({ data }) => data), predecessor, salt];
}

export function scheduleCall(batch: Batch): EvmCall {
  const args = [...listsOf(batch), batch.delaySeconds] as const;
  return evmCall(batch.timelock, encodeFunctionData({ abi, functionName: "scheduleBatch", args }));
}

export function cancelCall(timelock: Hex, id: Hex): EvmCall {
  return evmCall(timelock, encodeFunctionData({ abi, functionName: "cancel", args: [id] }));
}

/** The id is the hash of the arguments that execute it. */
function executionOf(batch: Batch): { id: Hex; data: Hex } {
  const { calls, single, predecessor = zeroHash, salt } = batch;
  const [only] = calls;
  if (single && only) {
    const args = [only.to, only.value, only.data, predecessor, salt] as const;
    const id = keccak256(encodeAbiParameters(parseAbiParameters("address,uint256,bytes,bytes32,bytes32"), args));
    return { id, data: encodeFunctionData({ abi, functionName: "execute", args }) };
  }
  const args = listsOf(batch);
  const id = keccak256(encodeAbiParameters(parseAbiParameters("address[],uint256[],bytes[],bytes32,bytes32"), args));
  return { id, data: encodeFunctionData({ abi, functionName: "executeBatch", args }) };
}

/** A timelock marks a finished operation with the timestamp 1, and forgets a cancelled one. */
export function statusGetter(timelock: Hex, id: Hex): StatusGetter {
  return {
    call: evmCall(timelock, encodeFunctionData({ abi, functionName: "getTimestamp", args: [id] })),
    from: (answer) => (BigInt(answer) === 0n ? "unset" : BigInt(answer) === 1n ? "done" : { readyAt: Number(answer) }),
  };
}

export function operationOf(batch: Batch): Operation {
  const { timelock, calls, predecessor = zeroHash, delaySeconds } = batch;
  const { id, data } = executionOf(batch);
  const waits = predecessor !== zeroHash;
  return {
    id,
    calls,
    // Whoever releases the batch pays its message fees.
    release: evmCall(timelock, data, totalValue(calls)),
    cancel: cancelCall(timelock, id),
    status: statusGetter(timelock, id),
    endings: {
      done: toEventSelector("CallExecuted(bytes32,uint256,address,uint256,bytes)"),
      unset: toEventSelector("Cancelled(bytes32)"),
    },
    predecessor: waits ? { id: predecessor, status: statusGetter(timelock, predecessor) } : undefined,
    timing: `after ${delaySeconds} s${waits ? `, and once the operation ${predecessor} is executed` : ""}`,
    refusal: (controller) =>
      controller.kind === "timelock" && delaySeconds < controller.minDelaySeconds
        ? `Its delay of ${delaySeconds} s is less than the timelock's minimum, ${controller.minDelaySeconds} s.`
        : null,
  };
}

/** The batch that a timelock would schedule or release, if these are exactly the bytes that ask for it. */
function batchIn({ to: timelock, data }: EvmCall): (Batch & { schedules: boolean }) | null {
  const decoded = exactCall(abi, data);
  if (decoded === null || decoded.functionName === "cancel" || decoded.functionName === "getTimestamp") return null;
  const [, , , predecessor, salt, delay] = decoded.args;
  const common = { timelock, predecessor, salt, delaySeconds: delay ?? 0n, schedules: delay !== undefined };
  if (decoded.functionName === "schedule" || decoded.functionName === "execute") {
    const [target, value, payload] = decoded.args;
    return { ...common, single: true, calls: [evmCall(target, payload, value)] };
  }
  const calls = zipCalls(decoded.args[0], decoded.args[1], decoded.args[2]);
  return calls && { ...common, calls };
}

function unwrap(call: EvmCall): Unwrapped | null {
  const batch = batchIn(call);
  if (batch === null) return null;
  const { calls, schedules } = batch;
  // Any more than the calls pass on would stay in the timelock.
  if (call.value > (schedules ? 0n : totalValue(calls))) return null;
  return { calls, operation: schedules ? operationOf(batch) : undefined };
}

export const timelockWrapper: Wrapper<TimelockController> = {
  description: "a timelock",
  delays: {
    batches: true,
    wrap: ({ address, minDelaySeconds }, calls, { salt }) => [
      scheduleCall({ timelock: address as Hex, calls, salt, delaySeconds: BigInt(minDelaySeconds) }),
    ],
    unwrap,
  },
  reads({ data, value }) {
    const decoded = value === 0n ? exactCall(abi, data) : null;
    return decoded?.functionName === "cancel" ? { calls: [], cancels: decoded.args[0] } : null;
  },
};
