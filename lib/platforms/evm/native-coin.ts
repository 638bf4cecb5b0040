import type { Hex } from "@/lib/ntt/address";
import type { Chain } from "@/lib/ntt/chains";
import type { Platform } from "@/lib/platforms/platform";
import { evmTraits } from "./traits";

/** Why calls that carry this value can never be sent on a chain, or null. */
export function valueRefusal(chain: Chain, value: bigint): string | null {
  if (value === 0n || evmTraits.nativeCoin(chain)) return null;
  return `${chain} has no native coin, so no call there can carry a value, and this needs ${value} wei.`;
}

/** What a key must still do to prove that it is in use on this chain, or null if it has. */
export const missingSignOfUse: Platform["missingSignOfUse"] = async ({ chain, rpc }, { address, balance }) => {
  if (evmTraits.nativeCoin(chain)) return balance > 0n ? null : { lacks: "balance", fix: "send it some gas" };
  const sent = Number(await rpc.request<Hex>("eth_getTransactionCount", [address, "latest"]));
  return sent > 0 ? null : { lacks: "transactions", fix: "send any transaction from it" };
};
