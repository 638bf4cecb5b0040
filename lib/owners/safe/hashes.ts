import { concat, hashDomain, hashStruct, keccak256, type TypedDataDefinition } from "viem";
import type { Hex } from "@/lib/ntt/address";
import type { SafePayload } from "../payload";
import { isAtLeast } from "./version";

/** What a hardware wallet shows. */
export interface SafeHashes {
  domainHash: Hex;
  messageHash: Hex;
  safeTxHash: Hex;
}

type Types = Record<string, { name: string; type: string }[]>;

export type SafeTypedData = TypedDataDefinition<Record<string, unknown>, string> & {
  types: Types;
  domain: { chainId?: number; verifyingContract: Hex };
};

const SAFE_TX = [
  { name: "to", type: "address" },
  { name: "value", type: "uint256" },
  { name: "data", type: "bytes" },
  { name: "operation", type: "uint8" },
  { name: "safeTxGas", type: "uint256" },
  { name: "baseGas", type: "uint256" },
  { name: "gasPrice", type: "uint256" },
  { name: "gasToken", type: "address" },
  { name: "refundReceiver", type: "address" },
  { name: "nonce", type: "uint256" },
];

/** The EIP-712 message that owners sign, as viem's `signTypedData` takes it. */
export function safeTypedData({ address, chainId, version, transaction }: SafePayload): SafeTypedData {
  const hasChainId = isAtLeast(version, 3);
  const { to, value, data, operation, safeTxGas, baseGas, gasPrice, gasToken, refundReceiver, nonce } = transaction;
  return {
    types: {
      EIP712Domain: [
        ...(hasChainId ? [{ name: "chainId", type: "uint256" }] : []),
        { name: "verifyingContract", type: "address" },
      ],
      SafeTx: SAFE_TX,
    },
    domain: { ...(hasChainId && { chainId }), verifyingContract: address },
    primaryType: "SafeTx",
    // Field by field, since a database may store an object's keys in any order.
    message: { to, value, data, operation, safeTxGas, baseGas, gasPrice, gasToken, refundReceiver, nonce },
  };
}

/** The same message as the JSON text of `eth_signTypedData_v4`. */
export function safeTypedDataJson(payload: SafePayload): string {
  return JSON.stringify(safeTypedData(payload), (_key, item: unknown) => (typeof item === "bigint" ? `${item}` : item));
}

export function safeHashes(payload: SafePayload): SafeHashes {
  const { types, domain, primaryType, message } = safeTypedData(payload);
  const domainHash = hashDomain<Record<string, unknown>>({ domain, types });
  const messageHash = hashStruct<Record<string, unknown>, string>({ data: message, primaryType, types });
  return { domainHash, messageHash, safeTxHash: keccak256(concat(["0x1901", domainHash, messageHash])) };
}

export function labelledHashes({ domainHash, messageHash, safeTxHash }: SafeHashes): Record<string, Hex> {
  return { "Domain hash": domainHash, "Message hash": messageHash, "Safe transaction hash": safeTxHash };
}
