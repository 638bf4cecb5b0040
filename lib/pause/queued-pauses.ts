import { ownerAt } from "@/lib/owners";
import type { QueuedPauses } from "@/lib/owners/driver";
import type { Address } from "@/lib/ntt/address";
import type { ChainState } from "@/lib/ntt/state";
import type { Connection } from "@/lib/rpc/connection";

/** The multisig in which a manager's armed pause waits on chain. Null where its owner arms in another way. */
export function armedMultisig(state: ChainState | null): Address | null {
  const multisig = state && ownerAt(state.controllers, state.owner).multisig;
  return multisig?.armsOnChain ? multisig.address : null;
}

/** The pauses queued in that multisig. The drivers load on demand, since sending a pause needs none of them. */
export async function readQueuedPauses(connection: Connection, state: ChainState): Promise<QueuedPauses> {
  const { controller } = ownerAt(state.controllers, state.owner);
  const driver = (await import("@/lib/owners/drivers")).driverFor(controller);
  return (await driver.queuedPauses?.(connection, controller, state.manager)) ?? { pauses: [], warnings: [] };
}
