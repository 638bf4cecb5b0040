import { encodeFunctionData, multicall3Abi } from "viem";
import { throughProxy } from "@/lib/authorities/hops/calls";
import type { SafePayload } from "@/lib/authorities/payload";
import { execCall } from "@/lib/authorities/safe/exec-call";
import { safePayload } from "@/lib/authorities/safe/transaction";
import type { EvmCall } from "@/lib/ntt/call";
import { managerAbi } from "@/lib/platforms/evm/abi";
import { multicall3Address } from "@/lib/platforms/evm/multicall";
import type { SafePause, SafePauseTerms } from "../target";

/**
 * With any `safeTxGas` a Safe uses its nonce when the call fails. It also refuses to start with less gas than this,
 * several times what a pause takes, so nobody can spend the nonce by starving the call. Signatures cover it.
 */
export const MAY_FAIL_GAS = 150_000n;

export function pauseCall({ manager, via }: Pick<SafePauseTerms, "manager" | "via">): EvmCall {
  const data = encodeFunctionData({ abi: managerAbi, functionName: "pause" });
  const call: EvmCall = { platform: "evm", to: manager, value: 0n, data };
  return via === null ? call : throughProxy(via, call);
}

export function pausePayload(terms: SafePauseTerms, chainId: number): SafePayload {
  const { safe: address, version, nonce, mayFail } = terms;
  const payload = safePayload({ controller: { address, version, nonce }, chainId, calls: [pauseCall(terms)] });
  return mayFail ? { ...payload, transaction: { ...payload.transaction, safeTxGas: MAY_FAIL_GAS } } : payload;
}

/**
 * The transactions that arm a Safe's managers from a nonce on. A lone manager needs one. Where several share the
 * Safe, each gets the first nonce, so that any can be paused alone, and then a later nonce of its own, so that the
 * rest can follow whichever went first. One batch would not do: it reverts if any manager is paused already.
 */
export function armingSet(
  { safe, version, nonce }: Pick<SafePauseTerms, "safe" | "version" | "nonce">,
  managers: Pick<SafePauseTerms, "manager" | "via">[],
): SafePauseTerms[] {
  const distinct = [...new Map(managers.map(({ manager, via }) => [manager, { manager, via }])).values()];
  const sorted = distinct.sort((a, b) => (a.manager < b.manager ? -1 : 1));
  const mayFail = sorted.length > 1;
  const first = sorted.map((entry) => ({ safe, version, ...entry, nonce, mayFail }));
  return mayFail ? [...first, ...first.map((terms, i) => ({ ...terms, nonce: nonce + 1 + i }))] : first;
}

export function sameTerms(a: SafePauseTerms, b: SafePauseTerms): boolean {
  return (["safe", "version", "manager", "via", "nonce", "mayFail"] as const).every((key) => a[key] === b[key]);
}

export function execOf(pause: SafePause, chainId: number): EvmCall {
  return execCall(pausePayload(pause, chainId), pause.signatures);
}

interface Batching {
  chainId: number;
  allowFailure: boolean;
}

export function aggregate(calls: EvmCall[], { chainId, allowFailure }: Batching): EvmCall {
  const batch = calls.map(({ to, data }) => ({ target: to, allowFailure, callData: data }));
  const data = encodeFunctionData({ abi: multicall3Abi, functionName: "aggregate3", args: [batch] });
  return { platform: "evm", to: multicall3Address(chainId), value: 0n, data };
}

/** One transaction for any number of calls, so that a chain takes one nonce, one fee and one wallet prompt. */
export function bundle(calls: EvmCall[], options: Batching): EvmCall {
  return calls.length === 1 && calls[0] ? calls[0] : aggregate(calls, options);
}
