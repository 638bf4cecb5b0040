import { decodeFunctionData, multicall3Abi } from "viem";
import { sameCall } from "@/lib/owners/evm-call";
import { decodeExec } from "@/lib/owners/safe/exec-call";
import { pauseCall } from "@/lib/owners/safe/pause";
import type { Hex } from "@/lib/ntt/address";
import type { EvmCall } from "@/lib/ntt/call";
import type { Pausable, PauseCheck } from "@/lib/platforms/pause/pauser";
import { multicall3Address } from "../multicall";

function pauses(call: EvmCall & { chainId: number }, managers: Pausable[]): boolean {
  if (call.value !== 0n) return false;
  if (call.to === multicall3Address(call.chainId)) {
    const { functionName, args } = decodeFunctionData({ abi: multicall3Abi, data: call.data });
    if (functionName !== "aggregate3") return false;
    return args[0].every(({ target, callData }) => pauses({ ...call, to: target, data: callData }, managers));
  }
  const exec = decodeExec(call.data)?.fields;
  if (exec && (exec.operation !== 0 || exec.gasPrice !== 0n)) return false;
  const made: EvmCall = exec ? { platform: "evm", to: exec.to, value: exec.value, data: exec.data } : call;
  const safe = exec ? call.to : null;
  return managers.some(({ manager, pausers }) =>
    pausers.some(
      ({ multisig, via }) => multisig === safe && sameCall(made, pauseCall({ manager: manager as Hex, via })),
    ),
  );
}

export const onlyPauses: PauseCheck = (request, managers) =>
  request.type === "evm-send" && pauses({ platform: "evm", ...request }, managers);
