import type { Address } from "@/lib/ntt/address";
import type { PlatformName } from "@/lib/ntt/chains";
import { UserError } from "@/lib/ntt/problem";
import { platformNames } from "@/lib/platforms/registry";
import type { DemoInfo } from "@/lib/runtime/demo";
import { errorCode, explainRefusal, UNAUTHORIZED } from "@/lib/signers/refusal";
import type { Signer } from "@/lib/signers/signer";
import { platformLabel, type WalletAccount } from "./wallet";

interface Snapshot {
  /** Null until discovery has run. */
  wallets: Signer[] | null;
  accounts: WalletAccount[];
}

export const nothingConnected: Snapshot = { wallets: null, accounts: [] };

// Wallets belong to the tab, not to a page, so this state lives outside React and survives navigation.
let snapshot = nothingConnected;
let discovery: Promise<void> | undefined;
const listeners = new Set<() => void>();
const connected = new Map<PlatformName, { wallet: Signer; address: Address | null; unwatch?: () => void }>();

export const getSnapshot = (): Snapshot => snapshot;

export function subscribe(listener: () => void): () => void {
  listeners.add(listener);
  return () => listeners.delete(listener);
}

function publish(wallets = snapshot.wallets): void {
  const accounts = platformNames().flatMap((platform) => {
    const link = connected.get(platform);
    return link?.address ? [{ platform, address: link.address, walletName: link.wallet.name }] : [];
  });
  snapshot = { wallets, accounts };
  for (const listener of listeners) listener();
}

/** Storage can be switched off. Wallets then work, but are not reconnected after a reload. */
function withStorage<T>(platform: PlatformName, act: (key: string) => T): T | null {
  try {
    return act(`ntt-console.wallet.${platform}`);
  } catch {
    return null;
  }
}

const remembered = (platform: PlatformName): string | null => withStorage(platform, (key) => localStorage.getItem(key));

function attach(wallet: Signer, address: Address | null): void {
  connected.get(wallet.platform)?.unwatch?.();
  const unwatch = wallet.watch?.((next) => {
    connected.set(wallet.platform, { wallet, address: next, unwatch });
    publish();
  });
  connected.set(wallet.platform, { wallet, address, unwatch });
  publish();
}

async function reconnect(wallet: Signer): Promise<void> {
  const wanted = (): boolean => remembered(wallet.platform) === wallet.id && !connected.has(wallet.platform);
  if (!wanted()) return;
  // A locked wallet has no account yet. It is still watched, so that unlocking it is enough.
  const address = await wallet.connect({ silent: true }).catch(() => null);
  if (wanted()) attach(wallet, address);
}

/** Loads the wallet code, once, and reconnects the wallets that were in use before the reload. */
export function loadWallets(demo: DemoInfo | null): Promise<void> {
  discovery ??= Promise.all([
    import("@/lib/signers/discover").then(({ loadDiscovery }) => loadDiscovery()),
    demo ? import("@/lib/signers/demo").then(({ demoWallets }) => demoWallets(demo)) : [],
  ]).then(
    ([discoverWallets, builtIn]) =>
      discoverWallets((found) => {
        const wallets = [...builtIn, ...found];
        publish(wallets);
        for (const wallet of wallets) void reconnect(wallet);
      }),
    () => {
      discovery = undefined;
      throw new UserError("The wallet code could not be loaded. Check your connection, then try again.");
    },
  );
  return discovery;
}

export function hasRememberedWallet(): boolean {
  return platformNames().some((platform) => remembered(platform) !== null);
}

export async function connectWallet(wallet: Signer): Promise<WalletAccount> {
  const { platform, name } = wallet;
  const address = await wallet.connect({ silent: false }).catch((error: unknown) => {
    throw explainRefusal(name, error);
  });
  if (address === null)
    throw new UserError(`${name} shared no ${platformLabel(platform)} account. Unlock it and try again.`);
  withStorage(platform, (key) => localStorage.setItem(key, wallet.id));
  attach(wallet, address);
  return { platform, address, walletName: name };
}

export function disconnect(platform: PlatformName): void {
  connected.get(platform)?.unwatch?.();
  connected.delete(platform);
  withStorage(platform, (key) => localStorage.removeItem(key));
  publish();
}

type Wanted = Pick<WalletAccount, "platform" | "address">;

/** The connected wallet, provided that it is on this very account. */
function walletOn({ platform, address }: Wanted): Signer {
  const link = connected.get(platform);
  if (!link?.address) throw new UserError(`Connect the ${platformLabel(platform)} wallet that holds ${address}.`);
  if (link.address === address) return link.wallet;
  throw new UserError(
    `${link.wallet.name} is on ${link.address}, but this needs ${address}. Switch account, then try again.`,
  );
}

/** Runs `act` on the wallet that is on this account, and explains its failure. */
export async function withWallet<T>(account: Wanted, act: (wallet: Signer) => Promise<T>): Promise<T> {
  const wallet = walletOn(account);
  try {
    return await act(wallet);
  } catch (error) {
    // A wallet that changes account during a request refuses it, each in its own words.
    const stillOn = connected.get(account.platform)?.address ? walletOn(account) : null;
    // Not every wallet announces that it is locked. Forgetting its account makes the next try connect again.
    if (stillOn && errorCode(error) === UNAUTHORIZED) attach(stillOn, null);
    throw explainRefusal(wallet.name, error);
  }
}
