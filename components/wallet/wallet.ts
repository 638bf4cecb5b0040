import type { WalletRequest } from "@/lib/authorities/payload";
import type { Address, Hex } from "@/lib/ntt/address";
import type { Chain, Network, PlatformName } from "@/lib/ntt/chains";

export const platforms = ["evm", "solana"] as const;

export const platformLabels: Record<PlatformName, string> = { evm: "EVM", solana: "Solana" };

export interface WalletAccount {
  platform: PlatformName;
  address: Address;
  walletName: string;
}

export interface SignedText {
  signature: Hex;
  /** The bytes that were signed, where the wallet wrapped the text, as it does for a Ledger on Solana. */
  signedMessage?: Hex;
}

/** One wallet on one platform, whichever standard it speaks. */
export interface Wallet {
  /** The same after a reload, and unique within its platform. */
  id: string;
  platform: PlatformName;
  name: string;
  /** A data URI. */
  icon?: string;
  /** The selected account in canonical spelling, or null. When `silent`, the wallet shows no prompt. */
  connect(options: { silent: boolean }): Promise<Address | null>;
  /** Reports each change of account, until the returned function is called. */
  watch?(listener: (address: Address | null) => void): () => void;
  /** The EIP-155 id of the chain that an EVM wallet is on. */
  chainId?(): Promise<number>;
  signMessage(address: Address, text: string): Promise<SignedText>;
  perform(request: WalletRequest, target: { network: Network; chain: Chain }): Promise<string>;
}

export function demoWalletId(label: string): string {
  return `demo:${label}`;
}
