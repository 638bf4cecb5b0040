import type { Controller } from "@/lib/owners";
import type { Address, UniversalAddress } from "./address";
import type { Amount } from "./amount";
import type { Chain, Network, PeerChain } from "./chains";
import type { Sources } from "./sources";

export type Mode = "locking" | "burning";

export type ByPeer<T> = Partial<Record<PeerChain, T>>;

/** Both amounts are in the local token's decimals. */
export interface RateLimit {
  limit: Amount;
  /** What could pass at the time of the reading. */
  capacity: Amount;
}

export interface ManagerPeer {
  address: UniversalAddress;
  decimals: number;
}

export interface RelayingFlags {
  evmChain: boolean;
  standard: boolean;
  special: boolean;
}

/** A peer as Axelar's transceiver holds it: two texts. */
export interface AxelarPeer {
  chainName: string;
  address: string;
}

/** An enabled transceiver. */
export interface Transceiver {
  /** What the manager has registered: a contract, or on Solana a program id (the manager's own if built in). */
  address: Address;
  /** What other chains must register as its peer: the contract, or on Solana the emitter PDA. */
  emitter: Address;
  /** The peers of an `other` cannot be read. */
  type: "wormhole" | "axelar" | "other";
  /** Set on one that a change would add: its type and its peers are not known yet. */
  unread?: true;
  /** Null where the contract does not answer. A Solana transceiver obeys the manager's owner. */
  owner: Address | null;
  pauser: Address | null;
  version: string | null;
  implementation: Address | null;
  peers: ByPeer<UniversalAddress>;
  /** Axelar's name for this chain, if it is known, and the peers as they are written. */
  axelar?: { name: string | null; peers: ByPeer<AxelarPeer> };
  /** Null on versions without relaying flags. Chains with no flag set are left out. */
  relaying: ByPeer<RelayingFlags> | null;
}

/** How a token grants minting: `setMinter`, `MINTER_ROLE`, a list that `isMinter` shows, or Solana's mint authority. */
export type MinterScheme = "set-minter" | "minter-role" | "minter-list" | "mint-authority";

export interface Minting {
  scheme: MinterScheme;
  managerCanMint: boolean;
  /** Absent where the token does not name its burners. */
  managerCanBurn?: boolean;
  /** The one minter, where the scheme has one. */
  minter: Address | null;
  /** Who can appoint the minter, if the token exposes it. */
  admin: Address | null;
}

export interface Token {
  address: Address;
  decimals: number;
  /** Chosen by whoever deployed the token: always render it as text. */
  symbol: string | null;
  supply: Amount;
  /** What the manager holds in custody. */
  locked: Amount;
  /** Null where the token does not expose who can mint. */
  minting: Minting | null;
  /** Solana only: the token program that owns the mint. */
  program: Address | null;
}

/** When a chain's locked or minted amount was read, and what it was shortly before. Times are Unix milliseconds. */
export interface SupplyLog {
  readFrom: number;
  /** Earlier amounts. Each may have been current until the reading that showed a different one finished. */
  earlier: { amount: Amount; until: number }[];
}

/** One NTT manager, its transceivers and those who control them, as read from a chain. */
export interface ChainState {
  network: Network;
  chain: Chain;
  /** The block (or slot) of the reading, and that block's Unix time in seconds. */
  block: number;
  time: number;
  manager: Address;
  version: string;
  /** The proxy's implementation, or on Solana the program-data account. */
  implementation: Address | null;
  /** Solana only: the slot of the last deployment, and who may upgrade. */
  program: { deployedSlot: number; upgradeAuthority: Address | null } | null;
  mode: Mode;
  paused: boolean;
  owner: Address;
  pendingOwner: Address | null;
  pauser: Address | null;
  token: Token;
  threshold: number;
  transceivers: Transceiver[];
  /** The file's Axelar transceivers that are not registered yet. They need their peers first. */
  unregistered?: Transceiver[];
  /** By transceiver, the first reading that showed it enabled. */
  enabledSince?: Record<Address, { block: number; time: number }>;
  peers: ByPeer<ManagerPeer>;
  outbound: RateLimit;
  /** Holds every chain that has a manager peer, or a limit above zero. */
  inbound: ByPeer<RateLimit>;
  /** The window in which capacity refills. 0 means that the manager ignores its limits. */
  rateLimitSeconds: number;
  /** The Wormhole core's fee, in the chain's smallest native unit. */
  messageFee: bigint;
  /** Solana only, else 0: an account of n bytes is rent-exempt with (128 + n) times this many lamports. */
  rentPerByte: bigint;
  /** What controls each role holder (owners, pausers, token admin), by address, and those who act for them. */
  controllers: Record<Address, Controller>;
  /** Lets readings of different moments be compared. Without it, they are taken to be of one moment. */
  supplyLog?: SupplyLog;
  /** Absent from a simulated state, and from one that an earlier release stored. */
  sources?: Sources;
}

/** The amount that NTT controls on a chain: what is locked there, or else what is minted. */
export const heldBy = ({ mode, token }: ChainState): Amount => (mode === "locking" ? token.locked : token.supply);

export type Reading =
  | { read: "ok"; state: ChainState }
  | { read: "unreachable"; error: string }
  | { read: "unsupported" }
  | { read: "offline" };

export type Readings = Partial<Record<Chain, Reading>>;

/** The entries of a by-chain record, with their keys typed. */
export function entriesOf<K extends string, T>(record: Partial<Record<K, T>>): [K, T][] {
  return Object.entries(record) as [K, T][];
}

export function stateOf(readings: Readings, chain: PeerChain): ChainState | null {
  const reading = (readings as ByPeer<Reading>)[chain];
  return reading?.read === "ok" ? reading.state : null;
}
