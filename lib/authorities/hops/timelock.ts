import { parseAbi } from "viem";
import { evmClient } from "@/lib/platforms/evm/client";
import type { Connection } from "@/lib/rpc/connection";
import { operationId, type Operation } from "./calls";

const abi = parseAbi(["function getTimestamp(bytes32 id) view returns (uint256)"]);

/** A timelock marks a finished operation with the timestamp 1, and forgets a cancelled one. */
export async function operationStatus(
  connection: Connection,
  operation: Operation,
): Promise<"done" | "unset" | { readyAt: number }> {
  const args = [operationId(operation)] as const;
  const timestamp = await evmClient(connection).readContract({
    abi,
    address: operation.timelock,
    functionName: "getTimestamp",
    args,
  });
  if (timestamp === 0n) return "unset";
  return timestamp === 1n ? "done" : { readyAt: Number(timestamp) };
}
