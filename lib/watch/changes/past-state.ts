import { numberToHex } from "viem";
import type { ChainState } from "@/lib/ntt/state";
import { platformFor } from "@/lib/platforms";
import type { Rpc } from "@/lib/rpc/connection";
import type { Watched } from "./sighting";

/** Reads an EVM chain as it stood at a block. Null where the node no longer holds that block's state. */
export async function pastState(
  { connection, desired }: Watched,
  { block, like }: { block: number; like: ChainState },
): Promise<ChainState | null> {
  const atBlock = (param: unknown): unknown => (param === "latest" ? numberToHex(block) : param);
  const rpc: Rpc = { request: (method, params) => connection.rpc.request(method, params?.map(atBlock)) };
  // Without its block and time, `like` lends its guesses but cannot make the answer look like a lagging node's.
  const previous = { ...like, block: 0, time: 0 };
  const platform = await platformFor(desired.chain);
  const state = await platform
    .read({ ...connection, rpc }, { desired, previous, implementations: true })
    .catch(() => null);
  return state?.block === block ? state : null;
}
