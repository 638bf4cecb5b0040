import type { Address } from "./address";
import type { Amount } from "./amount";
import { findTraits, type Chain, type Network, type PeerChain } from "./chains";
import type { Mode } from "./state";

/** A limit from a file. With `baseUnits`, `decimals` is only the file's claim, or 0: use `limitInTokens`. */
export interface DesiredLimit extends Amount {
  baseUnits?: true;
}

/** What a deployment file wants of one chain. An absent field is unmanaged, not zero. */
export interface DesiredChain {
  chain: Chain;
  manager: Address;
  /** From NTT 4 on Solana: the account that tells this deployment from the others under the same program. */
  instance?: Address;
  version?: string;
  mode?: Mode;
  paused?: boolean;
  owner?: Address;
  pauser?: Address;
  token?: Address;
  managerVariant?: string;
  /** Set where `managerVariant` or `console.chains.<Chain>.rateLimited` says that the manager ignores its limits. */
  noRateLimit?: true;
  threshold?: number;
  /** On Solana the address is the transceiver's program id or its emitter PDA. */
  wormhole?: { address?: Address; pauser?: Address };
  outbound?: DesiredLimit;
  /** The chain should have a peer for each chain named here, and an open one for no other. */
  inbound?: Partial<Record<Chain, DesiredLimit>>;
  /** `console.chains.<Chain>.transceivers`: those wanted beside Wormhole's. When given, any other is removed. */
  otherTransceivers?: Address[];
  /** `console.chains.<Chain>.oldTransceivers`: the team's own that a migration is to remove. */
  oldTransceivers?: Address[];
  /** `console.chains.<Chain>.axelarName`: what Axelar calls this chain. */
  axelarName?: string;
  /** `console.chains.<Chain>.abandonedTransfers`: the ids of transfers from here that no migration waits for, or "all". */
  abandonedTransfers?: string[];
  /** `console.chains.<Chain>.multisigs`: Squads multisig accounts whose vaults hold a role, or are about to. */
  multisigs?: Address[];
  /** `console.chains.<Chain>.accounts`: holders of roles that contracts cannot list, such as a timelock's proposer. */
  accounts?: Address[];
  /** The chains to accept nothing from: those that either end lists as `closed`, and retired ones. None is in `inbound`. */
  closed?: PeerChain[];
  /** `console.chains.<Chain>.retired`: it is to stay paused, and its own routes are neither planned nor checked. */
  retired?: true;
}

/** A validated deployment file. Chains keep the file's order. */
export interface Deployment {
  network: Network;
  chains: DesiredChain[];
  /** Every retired chain, also those that are no longer among `chains`. */
  retired?: Chain[];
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

/** What other chains register as a chain's manager peer. Null where the file does not tell, or the console cannot. */
export function peerAddressOf({ chain, manager, instance, version = "" }: DesiredChain): Address | null {
  const ntt = findTraits(chain)?.ntt;
  if (ntt === undefined) return null;
  return instance ?? (Number.parseInt(version, 10) >= (ntt.instances?.since ?? Infinity) ? null : manager);
}

/** What other chains register as the peer of one of a chain's transceivers, by either of its addresses. */
export function emitterIn(
  { chain, instance }: Pick<DesiredChain, "chain" | "instance">,
  transceiver: Address,
): Address {
  const ntt = findTraits(chain)?.ntt;
  return (instance ? ntt?.instances?.emitterOf(transceiver, instance) : ntt?.emitterOf(transceiver)) ?? transceiver;
}

/** The amount that a limit stands for, once the token's decimals are known. */
export function limitInTokens({ units, decimals, baseUnits }: DesiredLimit, tokenDecimals: number): Amount {
  return { units, decimals: baseUnits ? tokenDecimals : decimals };
}
