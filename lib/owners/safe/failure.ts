import { decodeFunctionResult, encodeFunctionData, multicall3Abi, numberToHex, slice } from "viem";
import type { Hex } from "@/lib/ntt/address";
import type { EvmCall } from "@/lib/ntt/call";
import { evmChainId } from "@/lib/ntt/chains";
import { explainRevert, revertDataOf } from "@/lib/platforms/evm/errors";
import { multicall3Address } from "@/lib/platforms/evm/multicall";
import type { Connection } from "@/lib/rpc/connection";
import { safeAbi } from "./abi";

/** Revert data, or null for a call that succeeded or could not be tried. */
type Revert = Hex | null;

const aggregate = { abi: multicall3Abi, functionName: "aggregate3" } as const;

function encodeAggregate(calls: { to: Hex; data: Hex }[]): Hex {
  const batch = calls.map(({ to, data }) => ({ target: to, allowFailure: true, callData: data }));
  return encodeFunctionData({ ...aggregate, args: [batch] });
}

/** Runs the calls in order as the Safe, without their values. Null where the Safe or the chain cannot do that. */
async function runTogether({ rpc, network, chain }: Connection, safe: Hex, calls: EvmCall[]): Promise<Revert[] | null> {
  const multicall = multicall3Address(evmChainId(network, chain));
  const args = [multicall, encodeAggregate(calls)] as const;
  const simulation = encodeFunctionData({ abi: safeAbi, functionName: "simulateAndRevert", args });
  // The outer batch turns the revert into a result, since some providers drop revert data.
  const data = encodeAggregate([{ to: safe, data: simulation }]);
  try {
    const answer = await rpc.request<Hex>("eth_call", [{ to: multicall, data }, "latest"]);
    const [outer] = decodeFunctionResult({ ...aggregate, data: answer });
    // The Safe reverts with a success flag, a length, and then the result.
    const results = decodeFunctionResult({ ...aggregate, data: slice(outer?.returnData ?? "0x", 64) });
    return results.map(({ success, returnData }) => (success ? null : returnData));
  } catch {
    return null;
  }
}

function runAlone({ rpc }: Connection, safe: Hex, { to, data, value }: EvmCall): Promise<Revert> {
  const run = (...overrides: unknown[]): Promise<Revert> =>
    rpc
      .request("eth_call", [{ from: safe, to, data, value: numberToHex(value) }, "latest", ...overrides])
      .then(() => null);
  // If the executor would top the Safe up, the simulation needs a balance override for the Safe to pay.
  const runFunded = (): Promise<Revert> => run({ [safe]: { balance: numberToHex(value) } }).catch(revertDataOf);
  return run().catch((error: unknown) => revertDataOf(error) ?? runFunded());
}

/** Names the first of a Safe transaction's calls that fails, which Safe itself hides. Null if none is found. */
export async function findFailingCall(
  connection: Connection,
  { safe, calls }: { safe: Hex; calls: EvmCall[] },
): Promise<string | null> {
  const [together, alone] = await Promise.all([
    runTogether(connection, safe, calls),
    Promise.all(calls.map((call) => runAlone(connection, safe, call))),
  ]);
  for (const [index, { to, value }] of calls.entries()) {
    const revert = (together !== null && value === 0n ? together : alone)[index];
    const which = calls.length === 1 ? "The call" : `Call ${index + 1} of ${calls.length}`;
    // Tried without the calls before it, a call may fail for a reason that they would have removed.
    const how = together === null && index > 0 ? "fails when tried alone" : "would fail";
    if (revert) return `${which} to ${to} ${how}. ${explainRevert(revert)}`;
  }
  return null;
}
