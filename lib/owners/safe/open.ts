import { zeroAddress } from "viem";
import { checksumAddress, type Hex } from "@/lib/ntt/address";
import type { EvmCall } from "@/lib/ntt/call";
import type { SafeTransaction } from "../payload";
import { decodeBatch, isMultiSendCallOnly } from "./multi-send";

export interface OpenedSafe {
  calls: EvmCall[];
  hazards: string[];
}

type GasFields = Pick<SafeTransaction, "safeTxGas" | "baseGas" | "gasPrice" | "gasToken" | "refundReceiver">;
type CallFields = Pick<SafeTransaction, "to" | "value" | "data" | "operation">;

export function gasHazards({ safeTxGas, baseGas, gasPrice, gasToken, refundReceiver }: GasFields): string[] {
  return [
    safeTxGas !== 0n && `safeTxGas is ${safeTxGas}, not 0: the calls could fail and still use up the nonce.`,
    baseGas !== 0n && `baseGas is ${baseGas}, not 0: it adds to a gas refund that the Safe pays.`,
    gasPrice !== 0n && `gasPrice is ${gasPrice}, not 0: the Safe would pay a gas refund, which can drain it.`,
    gasToken !== zeroAddress && `gasToken is set: the Safe would pay any gas refund in the token ${gasToken}.`,
    refundReceiver !== zeroAddress && `refundReceiver is set: any gas refund would go to ${refundReceiver}.`,
  ].filter((hazard) => hazard !== false);
}

export function openCalls({ to, value, data, operation }: CallFields): OpenedSafe {
  const call: EvmCall = { platform: "evm", to: checksumAddress(to), value, data: data.toLowerCase() as Hex };
  if (operation === 0) return { calls: [call], hazards: [] };
  if (operation !== 1 || !isMultiSendCallOnly(to)) {
    const hazard = `It is a delegatecall to ${call.to}, which is not Safe's MultiSendCallOnly. That contract would get full control of the Safe.`;
    return { calls: [call], hazards: [hazard] };
  }
  const entries = decodeBatch(data);
  if (entries === null) {
    return { calls: [call], hazards: ["The batch is not encoded in the standard way, so its calls cannot be read."] };
  }
  const hazards = entries.flatMap((entry, index) => {
    if (entry.operation !== 0) return `Call ${index + 1} in the batch is a delegatecall to ${entry.call.to}.`;
    if (entry.call.to !== zeroAddress) return [];
    return `Call ${index + 1} in the batch is to the zero address, which newer MultiSend contracts read as the Safe itself.`;
  });
  if (value !== 0n) hazards.push(`The batch has a value of ${value}, which a delegatecall does not send.`);
  return { calls: entries.map((entry) => entry.call), hazards };
}
