import type { Chain } from "@/lib/ntt/chains";

/**
 * Whether a chain has a coin of its own. Tempo has none: gas is paid in a token, no call can carry value, and
 * `eth_getBalance` gives one huge constant for every account, which must be neither shown nor trusted.
 */
export function hasNativeCoin(chain: Chain): boolean {
  return chain !== "Tempo";
}
