import type { Address } from "@/lib/ntt/address";
import { optional } from "@/lib/platforms/optional";
import type { Connection } from "@/lib/rpc/connection";
import { signaturesFor } from "../client";

/**
 * The newest transaction that named an address, which shows in one call whether its accounts can have changed.
 * Slot 0 where the node knows of none, and null where it will not say.
 */
export async function newestActivity(
  connection: Connection,
  address: Address,
): Promise<{ signature: string; slot: number } | null> {
  return optional(
    signaturesFor(connection, address, { limit: 1 }).then(([newest]) => newest ?? { signature: "", slot: 0 }),
  );
}
