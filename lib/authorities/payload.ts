import type { Address, Hex } from "@/lib/ntt/address";
import type { Call } from "@/lib/ntt/call";

/** The fields of Safe's EIP-712 `SafeTx`. */
export interface SafeTransaction {
  to: Hex;
  value: bigint;
  data: Hex;
  operation: 0 | 1;
  safeTxGas: bigint;
  baseGas: bigint;
  gasPrice: bigint;
  gasToken: Hex;
  refundReceiver: Hex;
  nonce: number;
}

export interface SafePayload {
  authority: "safe";
  /** The Safe. */
  address: Hex;
  chainId: number;
  version: string;
  transaction: SafeTransaction;
}

export interface SquadsPayload {
  authority: "squads";
  /** The vault. */
  address: Address;
  multisig: Address;
  vaultIndex: number;
  /** The `transaction_message` bytes of `vault_transaction_create`. */
  message: Hex;
  /** Rent and fees that the vault pays. Whoever executes tops the vault up if it is short. */
  cost: bigint;
}

/** One transaction from a plain key. On EVM that is one call. */
export interface WalletPayload {
  authority: "wallet";
  address: Address;
  /** The EIP-155 id, or null on Solana. */
  chainId: number | null;
  calls: Call[];
}

/** Calls for an owner that the console cannot drive. They are exported, and tracked by their effect. */
export interface ExternalPayload {
  authority: "external";
  address: Address;
  calls: Call[];
}

/** The exact bytes of one transaction of one authority. It never changes once someone has signed it. */
export type Payload = SafePayload | SquadsPayload | WalletPayload | ExternalPayload;

export type AuthorityKind = Payload["authority"];

/** A Safe owner's signature, in the form that `execTransaction` takes. */
export interface Signature {
  signer: Address;
  data: Hex;
}

/**
 * - `sign`: an off-chain Safe signature.
 * - `create`: put a Squads transaction on chain, with the creator's approval if they can vote.
 * - `approve`, `reject`, `cancel`: Squads votes. Only an approved transaction can be cancelled.
 */
export type Action = "sign" | "create" | "approve" | "reject" | "cancel" | "execute";

/** What a wallet is asked to do. The browser checks it against the payload before the wallet sees it. */
export type WalletRequest =
  /** `typedData` is the JSON text of `eth_signTypedData_v4`. */
  | { type: "evm-sign"; chainId: number; from: Hex; typedData: string }
  /** `gas` is set only where the wallet's own estimate could be too low. */
  | { type: "evm-send"; chainId: number; from: Hex; to: Hex; value: bigint; data: Hex; gas?: bigint }
  /** An unsigned transaction in base64. The wallet signs it, and the server broadcasts it. */
  | { type: "solana-send"; from: Address; transaction: string };
