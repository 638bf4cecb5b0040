import { z } from "zod";
import type { Address, Hex } from "@/lib/ntt/address";
import type { Chain } from "@/lib/ntt/chains";
import type { SafePayload, Signature } from "../payload";
import { safeHashes } from "./hashes";
import { countField } from "./json-fields";
import { recoverSignature } from "./signatures";
import { safeTransactionSchema, toSafeTransactionJson, type SafeTransactionJson } from "./transaction-json";

/** A Safe signature with all that it takes to check it offline. `transaction` is what `ntt-console decode` reads. */
export interface SignedRecord {
  signer: Address;
  signature: Hex;
  safeTxHash: Hex;
  chainId: number;
  transaction: SafeTransactionJson;
}

const schema = z.object({
  signer: z.string(),
  signature: z.string(),
  safeTxHash: z.string(),
  chainId: countField,
  transaction: safeTransactionSchema,
});

export function signedRecord(payload: SafePayload, chain: Chain, { signer, data }: Signature): SignedRecord {
  const { safeTxHash } = safeHashes(payload);
  const transaction = toSafeTransactionJson(payload, { chain });
  return { signer, signature: data, safeTxHash, chainId: payload.chainId, transaction };
}

/** Why a record is not its signer's signature of its transaction, or null if it is. It takes any value. */
export async function signedRecordFault(record: unknown): Promise<string | null> {
  const parsed = schema.safeParse(record).data;
  if (parsed === undefined) return "It does not hold a Safe transaction with its signature.";
  const { chain: _chain, safe: address, version, ...transaction } = parsed.transaction;
  const { safeTxHash } = safeHashes({ authority: "safe", address, chainId: parsed.chainId, version, transaction });
  if (safeTxHash !== parsed.safeTxHash)
    return `Its transaction hashes to ${safeTxHash}, not to the hash that it names.`;
  const recovered = await recoverSignature(safeTxHash, parsed.signature);
  return recovered?.signer === parsed.signer ? null : "Its signature is not from the signer that it names.";
}
