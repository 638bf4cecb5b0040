import { base58 } from "@scure/base";
import type { Address } from "@/lib/ntt/address";
import type { ChainState } from "@/lib/ntt/state";
import { addressBytes } from "./bytes";

/** What a Solana reading holds beside the common state. Only this platform needs it. */
export interface SolanaDetails {
  coreBridge: Address | null;
  /** The account that paid for this reading's simulation, and can pay for the next. */
  feePayer: Address;
  /** Transceivers that are known to have a registration account, enabled or not. */
  registered: Address[];
  /** Transceivers that have posted a message, and so have a sequence account. */
  posted: Address[];
  /** Transceivers that have posted through the Wormhole shim. */
  shimmed: Address[];
  /** The slot at which each standalone transceiver was last deployed. */
  deployedSlots?: Record<Address, number>;
}

export interface SolanaState extends ChainState {
  solana?: SolanaDetails;
}

const UNNAMED = "UnknownTransceiver1111111111111111111111111";

/** The placeholder address for an enabled transceiver whose program could not be found through the RPC. */
export function unnamedTransceiver(id: number): Address {
  const bytes = addressBytes(UNNAMED);
  bytes[31] = id;
  return base58.encode(bytes);
}

export const isUnnamedTransceiver = (address: Address): boolean => address.startsWith(UNNAMED.slice(0, 36));
