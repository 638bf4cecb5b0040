import { base64, hex, utf8 } from "@scure/base";
import type { SolanaSignMessageFeature, SolanaSignTransactionFeature } from "@solana/wallet-standard-features";
import { getWallets } from "@wallet-standard/app";
import type { Wallet as StandardWallet, WalletAccount as StandardAccount } from "@wallet-standard/base";
import type { Address, Hex } from "@/lib/ntt/address";
import type { Network } from "@/lib/ntt/chains";
import { UserError } from "@/lib/ntt/problem";
import { UNAUTHORIZED } from "../refusal";
import type { DiscoverWallets, Signer } from "../signer";
import { keepsCalls } from "./keeps-calls";

type Features = SolanaSignMessageFeature &
  SolanaSignTransactionFeature & {
    "standard:connect": { connect(input: { silent: boolean }): Promise<{ accounts: readonly StandardAccount[] }> };
    "standard:events"?: {
      on(event: "change", listener: (changed: { accounts?: readonly StandardAccount[] }) => void): () => void;
    };
  };

/** What each feature lets a wallet do. One that lacks some may still serve for the others. */
const abilities = {
  "standard:connect": "connect",
  "solana:signMessage": "sign messages",
  "solana:signTransaction": "sign transactions",
};

// Wormhole's Testnet runs on Solana's devnet, and its Devnet on a local validator.
const clusters = {
  Mainnet: "solana:mainnet",
  Testnet: "solana:devnet",
  Devnet: "solana:localnet",
} as const satisfies Record<Network, string>;

const toHex = (bytes: Uint8Array): Hex => `0x${hex.encode(Uint8Array.from(bytes))}`;

const onSolana = ({ chains }: { chains: readonly string[] }): boolean =>
  chains.some((chain) => chain.startsWith("solana:"));

const selected = (accounts: readonly StandardAccount[]): Address | null => accounts.find(onSolana)?.address ?? null;

/** Wraps a Wallet Standard wallet, or gives null for one that is not for Solana. */
export function solanaWallet(wallet: StandardWallet): Signer | null {
  if (!onSolana(wallet)) return null;
  const { name, icon } = wallet;
  // A wallet's features can change at any time.
  const features = (): Partial<Features> => wallet.features as Partial<Features>;

  function feature<Name extends keyof typeof abilities>(wanted: Name): Features[Name] {
    const found = features()[wanted];
    if (found === undefined) throw new UserError(`${name} cannot ${abilities[wanted]}. Use another wallet.`);
    return found;
  }

  function accountOf(address: Address): StandardAccount {
    const account = wallet.accounts.find((candidate) => candidate.address === address);
    if (account === undefined) throw Object.assign(new Error("The account is not shared."), { code: UNAUTHORIZED });
    return account;
  }

  function only<T>([output]: readonly T[]): T {
    if (output === undefined) throw new UserError(`${name} returned no signature. Try again.`);
    return output;
  }

  return {
    id: name,
    platform: "solana",
    name,
    icon,
    connect: async ({ silent }) => selected((await feature("standard:connect").connect({ silent })).accounts),
    watch: (listener) =>
      features()["standard:events"]?.on("change", ({ accounts }) => accounts && listener(selected(accounts))) ??
      (() => {}),
    async signMessage(address, text) {
      const input = { account: accountOf(address), message: utf8.decode(text) };
      const { signature, signedMessage } = only(await feature("solana:signMessage").signMessage(input));
      // Some wallets leave it out, although the standard requires it.
      const signed = toHex(signedMessage ?? input.message);
      return { signature: toHex(signature), ...(signed !== toHex(input.message) && { signedMessage: signed }) };
    },
    async perform(request, { network, chain }) {
      if (request.type !== "solana-send") throw new Error("A Solana wallet cannot sign for an EVM chain.");
      const [account, transaction] = [accountOf(request.from), base64.decode(request.transaction)];
      // The standard names only Solana's clusters. Given one, a wallet would try a Fogo transaction there.
      // It would refuse one that it does not list, although a signature is the same on all.
      const named = chain === "Solana" && account.chains.includes(clusters[network]);
      const input = { account, transaction, ...(named && { chain: clusters[network] }) };
      const { signedTransaction } = only(await feature("solana:signTransaction").signTransaction(input));
      const signed = base64.encode(Uint8Array.from(signedTransaction));
      if (keepsCalls(request.transaction, signed)) return signed;
      throw new UserError(`${name} changed the transaction as it signed, so nothing was sent. Use another wallet.`);
    },
  };
}

/** Finds wallets by the Wallet Standard. */
export const discoverWallets: DiscoverWallets = (listener) => {
  const standard = getWallets();
  const report = (): void => listener(standard.get().flatMap((wallet) => solanaWallet(wallet) ?? []));
  standard.on("register", report);
  standard.on("unregister", report);
  report();
};
