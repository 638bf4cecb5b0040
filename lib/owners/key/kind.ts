import type { Address } from "@/lib/ntt/address";
import type { Call } from "@/lib/ntt/call";
import type { Account, OwnerKind } from "../owner";

export interface KeyController extends Account {
  kind: "wallet";
  /** Set on an EVM manager's owner that could not pay for a transaction, and so may be no key at all. */
  unfunded?: true;
}

/** One transaction from a plain key. On EVM that is one call. */
export interface WalletPayload {
  authority: "wallet";
  address: Address;
  /** The EIP-155 id, or null on Solana. */
  chainId: number | null;
  calls: Call[];
}

export const keyKind: OwnerKind<KeyController> = {
  name: "key",
  traits: ({ address, unfunded }) => ({
    description: unfunded ? "an unfunded key, or another account with no code" : "a single key",
    actors: [],
    key: address,
    soloSigners: [address],
    asNewOwner: { tone: "warn", ending: ", not a multisig." },
  }),
};
