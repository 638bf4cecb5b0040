import type { Controller } from "@/lib/owners";
import { driverFor } from "@/lib/owners/drivers";
import type { Carrier, MemoSearch } from "@/lib/owners/memos";
import type { Chain } from "@/lib/ntt/chains";
import type { Connection } from "@/lib/rpc/connection";
import { anchorsIn } from "./anchor";
import type { AuditHead } from "./entry";

/** A head of the log, as a multisig's transaction carried it on chain. */
export interface Anchor extends AuditHead, Carrier {
  chain: Chain;
}

export type Multisig = Pick<Controller, "kind"> & Pick<MemoSearch<Anchor>, "address" | "transactions" | "block">;

/** Every anchor in a multisig's own history from `since` on. Throws unless the RPC shows all of that history. */
export async function findAnchors(
  connection: Connection,
  multisig: Multisig,
  { since = 0, ignored = [] }: { since?: number; ignored?: string[] } = {},
): Promise<Anchor[]> {
  const found = await driverFor(multisig).findMemos?.(connection, { ...multisig, since, ignored, read: anchorsIn });
  return (found ?? [])
    .filter(({ time }) => time === 0 || time >= since)
    .map((item) => ({ ...item, chain: connection.chain }));
}
