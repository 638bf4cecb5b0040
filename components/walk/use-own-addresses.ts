"use client";

import { useWallets } from "@/components/wallet";
import type { Wallet } from "@/lib/auth/caller";
import type { Address } from "@/lib/ntt/address";
import { platformOf, type Chain } from "@/lib/ntt/chains";

/** The addresses that this person would sign with on a chain: the connected account, or else their linked wallets. */
export function useOwnAddresses(linked: Wallet[]): (chain: Chain) => Address[] {
  const { connected } = useWallets();
  return (chain) => {
    const account = connected(chain);
    return (account ? [account] : linked.filter(({ platform }) => platform === platformOf(chain))).map(
      ({ address }) => address,
    );
  };
}
