import { zeroAddress } from "viem";
import { checksumAddress } from "@/lib/ntt/address";
import type { EvmCall } from "@/lib/ntt/call";
import { UserError } from "@/lib/ntt/problem";
import type { SafePayload } from "../payload";
import type { SafeController } from "./kind";

export interface SafePayloadOptions {
  controller: Pick<SafeController, "address" | "version" | "nonce">;
  chainId: number;
  call: Pick<EvmCall, "to" | "value" | "data">;
  /** 1 is a delegatecall, as to MultiSendCallOnly. */
  operation?: 0 | 1;
}

/** With these at zero the Safe pays no refund, and from 1.3.0 on a failing call cannot use up the nonce. */
const NO_REFUND = { safeTxGas: 0n, baseGas: 0n, gasPrice: 0n, gasToken: zeroAddress, refundReceiver: zeroAddress };

export function safePayload({ controller, chainId, call, operation = 0 }: SafePayloadOptions): SafePayload {
  const { version, nonce } = controller;
  const action = { to: call.to, value: call.value, data: call.data, operation };
  const address = checksumAddress(controller.address);
  return { authority: "safe", address, chainId, version, transaction: { ...action, ...NO_REFUND, nonce } };
}

/** The same calls at another nonce. Signatures do not carry over. */
export function withNonce(payload: SafePayload, nonce: number): SafePayload {
  if (!Number.isSafeInteger(nonce) || nonce < 0) throw new UserError(`A nonce is a whole number from 0, not ${nonce}.`);
  return { ...payload, transaction: { ...payload.transaction, nonce } };
}

/** Whether it is a rejection: an empty call to the Safe itself, which only uses up a nonce to void its signatures. */
export function isSafeRejection({ address, transaction: { to, value, data, operation } }: SafePayload): boolean {
  return to.toLowerCase() === address.toLowerCase() && value === 0n && data === "0x" && operation === 0;
}
