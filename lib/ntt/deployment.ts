import type { Address } from "./address";
import type { Amount } from "./amount";
import type { Chain, Network } from "./chains";
import type { Mode } from "./state";

/** A limit from a file. With `baseUnits`, `decimals` is only the file's claim, or 0: use `limitInTokens`. */
export interface DesiredLimit extends Amount {
  baseUnits?: true;
}

/** What a deployment file wants of one chain. An absent field is unmanaged, not zero. */
export interface DesiredChain {
  chain: Chain;
  manager: Address;
  version?: string;
  mode?: Mode;
  paused?: boolean;
  owner?: Address;
  pauser?: Address;
  token?: Address;
  managerVariant?: string;
  threshold?: number;
  /** On Solana the address is the transceiver's program id or its emitter PDA. */
  wormhole?: { address?: Address; pauser?: Address };
  outbound?: DesiredLimit;
  /** The chain should have a peer for each chain named here, and for no other. */
  inbound?: Partial<Record<Chain, DesiredLimit>>;
  /** `console.chains.<Chain>.transceivers`: those wanted beside Wormhole's. When given, any other is removed. */
  otherTransceivers?: Address[];
  /** `console.chains.<Chain>.oldTransceivers`: the team's own that a migration is to remove. */
  oldTransceivers?: Address[];
  /** `console.chains.<Chain>.axelarName`: what Axelar calls this chain. */
  axelarName?: string;
  /** `console.chains.<Chain>.abandonedTransfers`: the ids of transfers from here that no migration waits for. */
  abandonedTransfers?: string[];
  /** `console.chains.<Chain>.multisigs`: Squads multisig accounts whose vaults hold a role, or are about to. */
  multisigs?: Address[];
  /** `console.chains.<Chain>.accounts`: holders of roles that contracts cannot list, such as a timelock's proposer. */
  accounts?: Address[];
}

/** A validated deployment file. Chains keep the file's order. */
export interface Deployment {
  network: Network;
  chains: DesiredChain[];
  /** Unknown keys that look like typos of a known one, which would leave that field unmanaged. */
  misspeltKeys?: { path: string; meant: string }[];
}

export interface EndpointOptions {
  /** Sent with every request. They often hold API keys. */
  httpHeaders?: Record<string, string>;
  /** Whether it may be sent armed signatures before the pause is triggered. */
  trusted?: boolean;
}

/** One chain's entry in `overrides.json`. */
export interface ChainOverride {
  /** In order of preference. They often hold API keys. */
  rpc: string[];
  /** By RPC URL, for those that have any. */
  rpcOptions?: Record<string, EndpointOptions>;
  coreBridge?: Address;
}

export type Overrides = Partial<Record<Chain, ChainOverride>>;

/** The amount that a limit stands for, once the token's decimals are known. */
export function limitInTokens({ units, decimals, baseUnits }: DesiredLimit, tokenDecimals: number): Amount {
  return { units, decimals: baseUnits ? tokenDecimals : decimals };
}
