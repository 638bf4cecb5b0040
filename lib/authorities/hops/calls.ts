import {
  decodeFunctionData,
  encodeAbiParameters,
  encodeFunctionData,
  keccak256,
  parseAbi,
  toFunctionSelector,
  zeroHash,
} from "viem";
import type { Hex } from "@/lib/ntt/address";
import type { EvmCall } from "@/lib/ntt/call";

const abi = parseAbi([
  "function execute(address target, bytes data) payable returns (bytes)",
  "function scheduleBatch(address[] targets, uint256[] values, bytes[] payloads, bytes32 predecessor, bytes32 salt, uint256 delay)",
  "function executeBatch(address[] targets, uint256[] values, bytes[] payloads, bytes32 predecessor, bytes32 salt) payable",
  "function cancel(bytes32 id)",
  "function approveHash(bytes32 hash)",
]);

/** A batch in an OpenZeppelin TimelockController. */
export interface Operation {
  timelock: Hex;
  calls: EvmCall[];
  salt: Hex;
  delaySeconds: bigint;
}

function batchOf({ calls, salt }: Operation): [Hex[], bigint[], Hex[], Hex, Hex] {
  return [calls.map(({ to }) => to), calls.map(({ value }) => value), calls.map(({ data }) => data), zeroHash, salt];
}

function evmCall(to: Hex, data: Hex, value = 0n): EvmCall {
  return { platform: "evm", to, value, data };
}

export function sameCall(a: EvmCall, b: EvmCall): boolean {
  return (
    a.to.toLowerCase() === b.to.toLowerCase() && a.value === b.value && a.data.toLowerCase() === b.data.toLowerCase()
  );
}

export function throughProxy(proxy: Hex, { to, value, data }: EvmCall): EvmCall {
  return evmCall(proxy, encodeFunctionData({ abi, functionName: "execute", args: [to, data] }), value);
}

export function scheduleCall(operation: Operation): EvmCall {
  const args = [...batchOf(operation), operation.delaySeconds] as const;
  return evmCall(operation.timelock, encodeFunctionData({ abi, functionName: "scheduleBatch", args }));
}

/** Whoever releases the batch pays its message fees. */
export function releaseCall(operation: Operation): EvmCall {
  const value = operation.calls.reduce((sum, call) => sum + call.value, 0n);
  const data = encodeFunctionData({ abi, functionName: "executeBatch", args: batchOf(operation) });
  return evmCall(operation.timelock, data, value);
}

/** The timelock's `hashOperationBatch`. */
export function operationId(operation: Operation): Hex {
  const types = [
    { type: "address[]" },
    { type: "uint256[]" },
    { type: "bytes[]" },
    { type: "bytes32" },
    { type: "bytes32" },
  ] as const;
  return keccak256(encodeAbiParameters(types, batchOf(operation)));
}

export function unscheduleCall(operation: Operation): EvmCall {
  return evmCall(
    operation.timelock,
    encodeFunctionData({ abi, functionName: "cancel", args: [operationId(operation)] }),
  );
}

/** How a Safe that owns another Safe signs for it. */
export function approveHashCall(safe: Hex, safeTxHash: Hex): EvmCall {
  return evmCall(safe, encodeFunctionData({ abi, functionName: "approveHash", args: [safeTxHash] }));
}

const BATCH_SELECTORS = abi.filter(({ name }) => name.endsWith("Batch")).map((item) => toFunctionSelector(item));

/** A batch's payloads can all point at the same bytes, and a decoder would copy those once for each. */
function payloadsOverlap(data: Hex): boolean {
  if (!BATCH_SELECTORS.includes(data.slice(0, 10).toLowerCase() as Hex)) return false;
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

/** The call that an owner proxy would forward, if these are exactly the bytes that ask for it. */
export function proxiedCall(call: EvmCall): EvmCall | null {
  const decoded = decode(call.data);
  if (decoded?.functionName !== "execute") return null;
  const inner = evmCall(decoded.args[0], decoded.args[1], call.value);
  return sameCall(throughProxy(call.to, inner), call) ? inner : null;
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
