import type { Address, Hex } from "./address";
import type { Chain, Network } from "./chains";
import type { Change } from "./changes/change";
import { rostersIn } from "./changes/signers";
import type { ChainState } from "./state";
import { knownTransceivers } from "./transceivers";

export interface EvmCall {
  platform: "evm";
  to: Hex;
  value: bigint;
  data: Hex;
}

export interface SolanaAccountMeta {
  address: Address;
  signer: boolean;
  writable: boolean;
}

export interface SolanaCall {
  platform: "solana";
  program: Address;
  accounts: SolanaAccountMeta[];
  data: Hex;
}

/** A call that a platform builds for an owner to make. It carries no NTT meaning. */
export type Call = EvmCall | SolanaCall;

/** What a wallet is asked to do. The browser checks it before the wallet sees it. */
export type WalletRequest =
  /** `typedData` is the JSON text of `eth_signTypedData_v4`. */
  | { type: "evm-sign"; chainId: number; from: Hex; typedData: string }
  /** `gas` is set only where the wallet's own estimate could be too low. */
  | { type: "evm-send"; chainId: number; from: Hex; to: Hex; value: bigint; data: Hex; gas?: bigint }
  /** An unsigned transaction in base64. The wallet signs it, and the server broadcasts it. */
  | { type: "solana-send"; from: Address; transaction: string };

/** Calls that must land in one transaction, such as both halves of a peer pair. */
export interface CallGroup {
  changes: Change[];
  calls: Call[];
  /** The address that the contracts must see as the caller. */
  sender: Address;
  /** Message fees and rent that the sender pays, in the chain's smallest native unit. */
  cost: bigint;
}

/** The only contracts that a decoder trusts: a call to any other address is `unrecognized`. */
export interface Contracts {
  network: Network;
  chain: Chain;
  manager: Address;
  /** Registered addresses, as in `Transceiver.address`. */
  transceivers: Address[];
  token: Address | null;
  /** Null where no chain was read. Limits are then decoded in base units, untrimmed. */
  decimals: number | null;
  /** The Safes and Squads multisig accounts that hold a role, or sign for one that does. */
  multisigs?: Address[];
}

export function contractsOf(state: ChainState): Contracts {
  const { network, chain, manager, token } = state;
  const transceivers = knownTransceivers(state).map(({ address }) => address);
  const multisigs = rostersIn(state).map(({ multisig }) => multisig);
  return { network, chain, manager, transceivers, token: token.address, decimals: token.decimals, multisigs };
}
