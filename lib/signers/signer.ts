import type { Address, Hex } from "@/lib/ntt/address";
import type { WalletRequest } from "@/lib/ntt/call";
import type { Chain, Network, PlatformName } from "@/lib/ntt/chains";
import type { Connection } from "@/lib/rpc/connection";

export interface SignedText {
  signature: Hex;
  /** The bytes that were signed, where the wallet wrapped the text, as it does for a Ledger on Solana. */
  signedMessage?: Hex;
}

/** Whatever signs for one platform: a browser wallet of any standard, or a key that is held in memory. */
export interface Signer {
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
  /** Resolves to a signature, to the id of a transaction that it sent, or to a signed one for the server to send. */
  perform(request: WalletRequest, target: { network: Network; chain: Chain }): Promise<string>;
}

/** Reports a platform's wallets in this browser: now, and again whenever one announces itself. */
export type DiscoverWallets = (listener: (wallets: Signer[]) => void) => void;

/** What a signer outside a browser needs of the command that it signs for. */
export interface Terminal {
  connectTo(chain: Chain): Connection;
  /** Says what is about to be signed, or what a device is waiting for. */
  tell(line: string): void;
}

export interface Key {
  address: Address;
  /** A secp256k1 private key, or an ed25519 seed. */
  secret: Hex;
}

/** What a sign-in message says. */
export interface SignInFields {
  domain: string;
  address: Address;
  statement: string;
  uri: string;
  version: "1";
  /** The chain on which a contract wallet's signature is checked. */
  chainId: number;
  nonce: string;
  issuedAt: Date;
  expirationTime: Date;
}

export interface SignedClaim extends SignedText {
  address: Address;
  message: string;
}

/** How the server and the CLI parse a platform's keys and verify its signatures. */
export interface Keys {
  /** How a secret key is written, for the error when it is not. */
  form: string;
  /** Throws for text that is not a key. */
  parse(text: string): Key;
  /** The address goes on the second line, and `URI`, `Nonce` and `Expiration Time` each on a line of their own. */
  signInMessage(fields: SignInFields): string;
  /** Whether the key behind the address made the signature. It may throw for a malformed one. */
  signedByKey(claim: SignedClaim): Promise<boolean>;
  /** Asks a contract wallet whether it signed. Null where contracts cannot sign. */
  signedByContract: ((connection: Connection, claim: SignedClaim) => Promise<boolean>) | null;
  /** Whether a contract with no key stands at the address, where contracts can sign. */
  isContract?(connection: Connection, address: Address): Promise<boolean>;
}

export function demoWalletId(label: string): string {
  return `demo:${label}`;
}
