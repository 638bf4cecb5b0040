import { base64, hex, utf8 } from "@scure/base";
import type { SolanaSignMessageFeature, SolanaSignTransactionFeature } from "@solana/wallet-standard-features";
import { getWallets } from "@wallet-standard/app";
import type { Wallet as StandardWallet, WalletAccount as StandardAccount } from "@wallet-standard/base";
import type { Address, Hex } from "@/lib/ntt/address";
import type { Network } from "@/lib/ntt/chains";
import { UserError } from "@/lib/ntt/problem";
import type { DiscoverWallets, Signer } from "../signer";

type Features = SolanaSignMessageFeature &
  SolanaSignTransactionFeature & {
    "standard:connect": { connect(input: { silent: boolean }): Promise<{ accounts: readonly StandardAccount[] }> };
    "standard:events"?: {
      on(event: "change", listener: (changed: { accounts?: readonly StandardAccount[] }) => void): () => void;
    };
  };

const needed = ["standard:connect", "solana:signMessage", "solana:signTransaction"];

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

/** Wraps a Wallet Standard wallet, or gives null for one that cannot sign on Solana. */
export function solanaWallet(wallet: StandardWallet): Signer | null {
  if (!onSolana(wallet) || !needed.every((feature) => feature in wallet.features)) return null;
  const features = wallet.features as Features;
  const { name, icon } = wallet;

  function accountOf(address: Address): StandardAccount {
    const account = wallet.accounts.find((candidate) => candidate.address === address);
    if (account === undefined) throw new UserError(`${name} no longer offers ${address}. Connect it again.`);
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
    connect: async ({ silent }) => selected((await features["standard:connect"].connect({ silent })).accounts),
    watch: (listener) =>
      features["standard:events"]?.on("change", ({ accounts }) => accounts && listener(selected(accounts))) ??
      (() => {}),
    async signMessage(address, text) {
      const input = { account: accountOf(address), message: utf8.decode(text) };
      const { signature, signedMessage } = only(await features["solana:signMessage"].signMessage(input));
      // Some wallets leave it out, although the standard requires it.
      const signed = toHex(signedMessage ?? input.message);
      return { signature: toHex(signature), ...(signed !== toHex(input.message) && { signedMessage: signed }) };
    },
    async perform(request, { network, chain }) {
      if (request.type !== "solana-send") throw new Error("A Solana wallet cannot sign for an EVM chain.");
      const input = {
        account: accountOf(request.from),
        transaction: base64.decode(request.transaction),
        // The standard names only Solana's clusters. Given one, a wallet would try a Fogo transaction there.
        ...(chain === "Solana" && { chain: clusters[network] }),
      };
      const { signedTransaction } = only(await features["solana:signTransaction"].signTransaction(input));
      return base64.encode(Uint8Array.from(signedTransaction));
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
