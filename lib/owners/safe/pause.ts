import { encodeFunctionData } from "viem";
import type { Hex } from "@/lib/ntt/address";
import type { EvmCall } from "@/lib/ntt/call";
import type { ChainState } from "@/lib/ntt/state";
import { managerAbi } from "@/lib/platforms/evm/abi";
import type { Owner } from "../owner";
import { holdersOf, type Holder } from "../pausers";
import type { SafePayload, Signature } from "../payload";
import { callVia, viaOf, type Via } from "../via";
import { execCall, approvedHashSignature } from "./exec-call";
import type { SafeController } from "./kind";
import { safePayload } from "./transaction";
import { isKnownVersion } from "./version";

/** All that varies in an armed Safe transaction. Its bytes are derived from these, so it can do nothing but pause. */
export interface SafePauseTerms {
  safe: Hex;
  version: string;
  manager: Hex;
  /** The wrappers that stand between the Safe and the manager. */
  via: Via;
  nonce: number;
  /** Uses its nonce even if the manager is paused already, so that the pauses behind it can still execute. */
  mayFail: boolean;
}

/** The signatures let anyone pause: they are secrets. */
export interface SafePause extends SafePauseTerms {
  signatures: Signature[];
}

/** The Safe to arm. The pauser's is preferred, since its nonce rarely moves. */
export function armingSafe(
  state: ChainState | null,
): { role: Holder["role"]; signer: SafeController; via: Via } | null {
  for (const holder of holdersOf(state)) {
    const signer = holder.signer.controller;
    if (signer.kind === "safe" && isKnownVersion(signer.version))
      return { role: holder.role, signer, via: viaOf(holder) };
  }
  return null;
}

/**
 * With any `safeTxGas` a Safe uses its nonce when the call fails. It also refuses to start with less gas than this,
 * several times what a pause takes, so nobody can spend the nonce by starving the call. Signatures cover it.
 */
export const MAY_FAIL_GAS = 150_000n;

export function pauseCall({ manager, via }: Pick<SafePauseTerms, "manager" | "via">): EvmCall {
  const data = encodeFunctionData({ abi: managerAbi, functionName: "pause" });
  return callVia(via, { platform: "evm", to: manager, value: 0n, data });
}

export function pausePayload(terms: SafePauseTerms, chainId: number): SafePayload {
  const { safe: address, version, nonce, mayFail } = terms;
  const payload = safePayload({ controller: { address, version, nonce }, chainId, call: pauseCall(terms) });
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

/** What one of a holder's `soloSigners` sends to pause a manager. */
export function soloPause(
  holder: Owner,
  { manager, from, chainId }: { manager: Hex; from: Hex; chainId: number },
): EvmCall {
  const [call, { controller }] = [pauseCall({ manager, via: viaOf(holder) }), holder.signer];
  if (controller.kind !== "safe") return call;
  // A Safe takes its sender's word as a signature, at whatever its nonce is by then.
  return execCall(safePayload({ controller, chainId, call }), [approvedHashSignature(from)]);
}
