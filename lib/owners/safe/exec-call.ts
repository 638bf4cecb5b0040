import { concat, decodeFunctionData, encodeFunctionData, pad, zeroHash } from "viem";
import type { Address, Hex } from "@/lib/ntt/address";
import type { EvmCall } from "@/lib/ntt/call";
import type { SafePayload, SafeTransaction, Signature } from "../payload";
import { safeAbi } from "./abi";

/** Joins signatures as the Safe demands: one for each signer, in order of address. */
export function packSignatures(signatures: readonly Signature[]): Hex {
  const bySigner = new Map(signatures.map(({ signer, data }) => [signer.toLowerCase(), data]));
  return concat(["0x", ...[...bySigner].sort(([a], [b]) => (a < b ? -1 : 1)).map(([, data]) => data)]);
}

/** What stands in for the signature of an owner who has called `approveHash`. */
export function approvedHashSignature(owner: Address): Signature {
  return { signer: owner, data: concat([pad(owner.toLowerCase() as Hex), zeroHash, "0x01"]) };
}

export function encodeExec(transaction: SafeTransaction, signatures: Hex): Hex {
  const { to, value, data, operation, safeTxGas, baseGas, gasPrice, gasToken, refundReceiver } = transaction;
  const args = [
    to,
    value,
    data,
    operation,
    safeTxGas,
    baseGas,
    gasPrice,
    gasToken,
    refundReceiver,
    signatures,
  ] as const;
  return encodeFunctionData({ abi: safeAbi, functionName: "execTransaction", args }).toLowerCase() as Hex;
}

/** The `execTransaction` call, which anyone may send. */
export function execCall({ address, transaction }: SafePayload, signatures: readonly Signature[]): EvmCall {
  return { platform: "evm", to: address, value: 0n, data: encodeExec(transaction, packSignatures(signatures)) };
}

/** The arguments of an `execTransaction` call, which do not hold the nonce. Null for any other data. */
export function decodeExec(input: Hex): { fields: Omit<SafeTransaction, "nonce">; signatures: Hex } | null {
  try {
    const { functionName, args } = decodeFunctionData({ abi: safeAbi, data: input });
    if (functionName !== "execTransaction") return null;
    const [to, value, data, operation, safeTxGas, baseGas, gasPrice, gasToken, refundReceiver, signatures] = args;
    if (operation !== 0 && operation !== 1) return null;
    return {
      fields: { to, value, data, operation, safeTxGas, baseGas, gasPrice, gasToken, refundReceiver },
      signatures,
    };
  } catch {
    return null;
  }
}
