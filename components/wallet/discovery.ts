import { getWallets } from "@wallet-standard/app";
import { createStore } from "mipd";
import { evmWallet, type EvmProvider } from "./evm-wallet";
import { solanaWallet } from "./solana-wallet";
import type { Wallet } from "./wallet";

/** Reports the browser's EIP-6963 and Wallet Standard wallets: now, and again whenever one announces itself. */
export function discoverWallets(listener: (wallets: Wallet[]) => void): void {
  const evm = createStore();
  const standard = getWallets();
  const report = (): void =>
    listener([
      ...evm
        .getProviders()
        .map(({ info, provider }) =>
          evmWallet(provider as EvmProvider, { id: info.rdns, name: info.name, icon: info.icon }),
        ),
      ...standard.get().flatMap((wallet) => solanaWallet(wallet) ?? []),
    ]);
  evm.subscribe(report);
  standard.on("register", report);
  standard.on("unregister", report);
  report();
}
