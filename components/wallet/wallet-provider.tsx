"use client";

import { createContext, use, useEffect, useState, useSyncExternalStore, type ReactNode } from "react";
import type { Address } from "@/lib/ntt/address";
import { platformOf, requirePlatform, type Chain, type PlatformName } from "@/lib/ntt/chains";
import { UserError } from "@/lib/ntt/problem";
import type { DemoInfo } from "@/lib/runtime/demo";
import { demoWalletId, type Signer } from "@/lib/signers/signer";
import { checkAndSign, type Signing } from "@/lib/transactions/sign";
import {
  connectWallet,
  disconnect,
  getSnapshot,
  hasRememberedWallet,
  loadWallets,
  nothingConnected,
  subscribe,
  withWallet,
} from "./connections";
import { platformLabel, type WalletAccount } from "./wallet";
import { WalletPicker } from "./wallet-picker";

/** Every method rejects with a `UserError` in plain words. */
export interface Wallets {
  /** At most one for each platform. */
  accounts: WalletAccount[];
  /** Opens the picker. It rejects if the user closes it. */
  connect(platform: PlatformName): Promise<WalletAccount>;
  disconnect(platform: PlatformName): void;
  /** The demo signers' names. Empty outside the demo. */
  demoSigners: string[];
  /** Connects both keys of a demo signer, and resolves to the EVM account. */
  connectDemoSigner(label: string): Promise<WalletAccount>;
  /** The account that is connected for a chain, if one is. */
  connected(chain: Chain): WalletAccount | undefined;
  /** The same account's address. It opens the picker if there is none. */
  addressFor(chain: Chain): Promise<Address>;
  /** A page's only way to hand a request to a wallet: see `checkAndSign`. */
  sign(signing: Signing): Promise<string>;
}

const WalletsContext = createContext<Wallets | null>(null);

export function useWallets(): Wallets {
  const wallets = use(WalletsContext);
  if (wallets === null) throw new Error("useWallets needs a WalletProvider above it.");
  return wallets;
}

interface Picking {
  platform: PlatformName;
  settle(account: WalletAccount | null): void;
}

const perform: Signer["perform"] = (request, target) =>
  withWallet({ platform: requirePlatform(target.chain), address: request.from }, (wallet) =>
    wallet.perform(request, target),
  );

/** Give it `demoInfo()`. Wallet code is fetched only once a wallet is asked for, or was in use before. */
export function WalletProvider({ demo, children }: { demo: DemoInfo | null; children: ReactNode }): ReactNode {
  const { wallets, accounts } = useSyncExternalStore(subscribe, getSnapshot, () => nothingConnected);
  const [picking, setPicking] = useState<Picking | null>(null);

  useEffect(() => {
    // A failure here shows as "not connected", and is reported when the user next connects.
    if (hasRememberedWallet()) loadWallets(demo).catch(() => {});
  }, [demo]);

  const value: Wallets = {
    accounts,
    disconnect,
    demoSigners: demo?.signers.map(({ label }) => label) ?? [],
    async connect(platform) {
      await loadWallets(demo);
      const account = await new Promise<WalletAccount | null>((settle) =>
        setPicking((earlier) => {
          earlier?.settle(null);
          return { platform, settle };
        }),
      );
      if (account === null) throw new UserError(`No ${platformLabel(platform)} wallet was connected.`);
      return account;
    },
    async connectDemoSigner(label) {
      await loadWallets(demo);
      const keys = getSnapshot().wallets?.filter(({ id }) => id === demoWalletId(label)) ?? [];
      const [account] = await Promise.all(keys.map(connectWallet));
      if (account === undefined) throw new UserError(`There is no demo signer called "${label}".`);
      return account;
    },
    connected: (chain) => accounts.find(({ platform }) => platform === platformOf(chain)),
    async addressFor(chain) {
      // Not this render's accounts: a walk that has just connected a wallet must not ask for it again.
      const account = getSnapshot().accounts.find(({ platform }) => platform === platformOf(chain));
      return (account ?? (await value.connect(requirePlatform(chain)))).address;
    },
    sign: (signing) => checkAndSign({ perform }, signing),
  };

  return (
    <WalletsContext value={value}>
      {children}
      <WalletPicker
        platform={picking?.platform ?? null}
        wallets={wallets ?? []}
        onDone={(account) => {
          picking?.settle(account);
          setPicking((current) => (current === picking ? null : current));
        }}
      />
    </WalletsContext>
  );
}
