import type { Address } from "@/lib/ntt/address";
import { isRpcError, type Connection } from "@/lib/rpc/connection";
import { signaturesFor } from "../client";

/**
 * The newest transaction that named an address, which shows in one call whether its accounts can have changed.
 * Slot 0 where the node knows of none, and null where it will not say.
 */
export async function newestActivity(
  connection: Connection,
  address: Address,
): Promise<{ signature: string; slot: number } | null> {
  try {
    const [newest] = await signaturesFor(connection, address, { limit: 1 });
    return newest ?? { signature: "", slot: 0 };
  } catch (error) {
    if (!isRpcError(error)) throw error;
    return null;
  }
}
