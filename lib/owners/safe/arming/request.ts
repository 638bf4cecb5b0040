import type { Address, Hex } from "@/lib/ntt/address";
import type { WalletRequest } from "@/lib/ntt/call";
import { safeTypedDataJson } from "../hashes";
import { pausePayload, type SafePauseTerms } from "../pause";

/** What an owner's wallet is asked, to sign an armed pause. */
export function pauseRequest(terms: SafePauseTerms, chainId: number, from: Address): WalletRequest {
  return { type: "evm-sign", chainId, from: from as Hex, typedData: safeTypedDataJson(pausePayload(terms, chainId)) };
}
