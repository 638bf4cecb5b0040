import type { CallGroup } from "@/lib/ntt/call";
import type { Address } from "@/lib/ntt/address";
import type { Connection } from "@/lib/rpc/connection";
import type { Packed } from "../driver";
import type { WalletPayload, WalletRequest } from "../payload";

/** What the chain says of a transaction that was reported as sent. `other` is all that is not, and will not be, the leg. */
export type Outcome = "executed" | "pending" | "other";

/** How a plain key sends on one platform. */
export interface Sender {
  pack(connection: Connection, options: { address: Address; groups: CallGroup[] }): Promise<Packed<WalletPayload>[]>;
  outcome(connection: Connection, options: { payload: WalletPayload; after: number; id: string }): Promise<Outcome>;
  request(connection: Connection, payload: WalletPayload): Promise<WalletRequest>;
}
