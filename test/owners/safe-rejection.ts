import type { SafePayload } from "@/lib/owners/payload";
import { safePayload } from "@/lib/owners/safe/transaction";

/** What the Safe app proposes to reject a transaction: an empty call to the Safe itself, at the same nonce. */
export function safeRejection({ address, version, chainId, transaction: { nonce } }: SafePayload): SafePayload {
  const call = { to: address, value: 0n, data: "0x" } as const;
  return safePayload({ controller: { address, version, nonce }, chainId, call });
}
