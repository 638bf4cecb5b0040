import type { Address, Hex } from "@/lib/ntt/address";
import type { WalletRequest } from "@/lib/ntt/call";
import type { ExternalPayload } from "./contract/kind";
import type { GovernancePayload } from "./governance/kind";
import type { WalletPayload } from "./key/kind";
import type { SafePayload, SafeTransaction } from "./safe/kind";
import type { SquadsPayload } from "./squads/kind";

export type { SafePayload, SafeTransaction, SquadsPayload, WalletPayload };

/** The exact bytes of one transaction of one owner. It never changes once someone has signed it. */
export type Payload = SafePayload | SquadsPayload | WalletPayload | GovernancePayload | ExternalPayload;

/** A Safe owner's signature, in the form that `execTransaction` takes, or the guardians' VAA. */
export interface Signature {
  signer: Address;
  data: Hex;
}

/**
 * - `sign`: an off-chain Safe signature.
 * - `create`: put a Squads transaction on chain, with the creator's approval if they can vote.
 * - `approve`, `reject`, `cancel`: Squads votes. Only an approved transaction can be cancelled.
 */
export type Action = "sign" | "create" | "approve" | "reject" | "cancel" | "execute";

export type { WalletRequest };
