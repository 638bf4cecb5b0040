import { zeroAddress } from "viem";
import { checksumAddress, type Hex } from "@/lib/ntt/address";
import type { Call, EvmCall } from "@/lib/ntt/call";
import { UserError } from "@/lib/ntt/problem";
import type { SafePayload, SafeTransaction } from "../payload";
import type { SafeController } from "./kind";
import { encodeBatch, multiSendsFor } from "./multi-send";

export interface SafePayloadOptions {
  controller: Pick<SafeController, "address" | "version" | "nonce">;
  chainId: number;
  calls: readonly Call[];
  /** By default the MultiSendCallOnly of the Safe's version. Only `pack` checks that it is on the chain. */
  multiSend?: Hex;
}

/** With these at zero the Safe pays no refund, and from 1.3.0 on a failing call cannot use up the nonce. */
const NO_REFUND = { safeTxGas: 0n, baseGas: 0n, gasPrice: 0n, gasToken: zeroAddress, refundReceiver: zeroAddress };

export function evmCall(call: Call): EvmCall {
  if (call.platform !== "evm") throw new Error("A Safe can only make EVM calls.");
  return call;
}

/** One call goes direct, and more through MultiSendCallOnly. */
export function safePayload({ controller, chainId, calls, multiSend }: SafePayloadOptions): SafePayload {
  const { version, nonce } = controller;
  const entries = calls.map((call) => ({ operation: 0, call: evmCall(call) }));
  const first = entries[0]?.call;
  if (first === undefined) throw new UserError("A Safe transaction needs at least one call.");
  const action: Pick<SafeTransaction, "to" | "value" | "data" | "operation"> =
    entries.length === 1
      ? { to: first.to, value: first.value, data: first.data, operation: 0 }
      : { to: multiSend ?? multiSendsFor(version)[0], value: 0n, data: encodeBatch(entries), operation: 1 };
  const address = checksumAddress(controller.address);
  return { authority: "safe", address, chainId, version, transaction: { ...action, ...NO_REFUND, nonce } };
}

/** The same calls at another nonce. Signatures do not carry over. */
export function withNonce(payload: SafePayload, nonce: number): SafePayload {
  if (!Number.isSafeInteger(nonce) || nonce < 0) throw new UserError(`A nonce is a whole number from 0, not ${nonce}.`);
  return { ...payload, transaction: { ...payload.transaction, nonce } };
}

/** Whether it is the empty call from the Safe to itself, which only uses up a nonce and so kills its signatures. */
export function isSafeRejection({ address, transaction: { to, value, data, operation } }: SafePayload): boolean {
  return to.toLowerCase() === address.toLowerCase() && value === 0n && data === "0x" && operation === 0;
}
