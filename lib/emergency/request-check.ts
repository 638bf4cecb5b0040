import { decodeFunctionData, multicall3Abi } from "viem";
import { sameCall } from "@/lib/authorities/evm-call";
import type { WalletRequest } from "@/lib/authorities/payload";
import { decodeExec } from "@/lib/authorities/safe/exec-call";
import { pauseCall } from "@/lib/authorities/safe/pause";
import { asClaimed, unwrapCalls } from "@/lib/authorities/unwrap";
import type { Address, Hex } from "@/lib/ntt/address";
import type { EvmCall } from "@/lib/ntt/call";
import { multicall3Address } from "@/lib/platforms/evm/multicall";
import { discriminator, toHex } from "@/lib/platforms/solana/bytes";
import { setPaused } from "@/lib/platforms/solana/calls";
import { SQUADS_PROGRAM } from "@/lib/platforms/solana/squads-accounts";
import { openRequest } from "@/lib/platforms/solana/tx/open";

function pausesOnEvm(call: EvmCall & { chainId: number }, managers: Address[]): boolean {
  if (call.value !== 0n) return false;
  if (call.to === multicall3Address(call.chainId)) {
    const { functionName, args } = decodeFunctionData({ abi: multicall3Abi, data: call.data });
    if (functionName !== "aggregate3") return false;
    return args[0].every(({ target, callData }) => pausesOnEvm({ ...call, to: target, data: callData }, managers));
  }
  const exec = decodeExec(call.data)?.fields;
  if (exec && (exec.operation !== 0 || exec.gasPrice !== 0n)) return false;
  const made: EvmCall = exec ? { platform: "evm", to: exec.to, value: exec.value, data: exec.data } : call;
  const [inner = made] = unwrapCalls(asClaimed, [made], { delays: false }).calls;
  return managers.some((manager) => sameCall(inner, pauseCall({ manager: manager as Hex, via: null })));
}

function pausesOnSolana(request: WalletRequest, managers: Address[]): boolean {
  const { from, cosigners, calls } = openRequest(request);
  const [call] = calls;
  if (call === undefined || calls.length > 1 || cosigners.length > 0) return false;
  return managers.some((manager) => {
    const { data, accounts } = setPaused({ manager, sender: from }, true);
    if (call.program !== SQUADS_PROGRAM) return call.program === manager && call.data === data;
    // The instruction is in the multisig's account. Its accounts show here: the vault, the config and the manager.
    const reached = call.accounts.slice(4).map(({ address }) => address);
    const expected = [manager, accounts[1]?.address ?? ""];
    const executes = call.data === toHex(discriminator("global", "vault_transaction_execute"));
    return executes && reached.length === 3 && expected.every((address) => reached.includes(address));
  });
}

/** Whether a wallet request does no more than pause these managers. The browser asks before the wallet sees it. */
export function isPauseRequest(request: WalletRequest, managers: Address[]): boolean {
  try {
    if (request.type === "solana-send") return pausesOnSolana(request, managers);
    return request.type === "evm-send" && pausesOnEvm({ platform: "evm", ...request }, managers);
  } catch {
    return false;
  }
}
