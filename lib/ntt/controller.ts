import type { Address } from "./address";

interface Account {
  address: Address;
  /** In the chain's smallest native unit. */
  balance: bigint;
}

export interface WalletController extends Account {
  kind: "wallet";
}

export interface SafeController extends Account {
  kind: "safe";
  version: string;
  owners: Address[];
  threshold: number;
  nonce: number;
  modules: Address[];
  guard: Address | null;
}

export interface SquadsMember {
  address: Address;
  initiate: boolean;
  vote: boolean;
  execute: boolean;
}

/** A Squads vault. `address` is the vault, never the multisig account. */
export interface SquadsController extends Account {
  kind: "squads";
  multisig: Address;
  vaultIndex: number;
  members: SquadsMember[];
  threshold: number;
  timeLockSeconds: number;
  transactionIndex: number;
  staleTransactionIndex: number;
  /** A key that can change the members without a vote. */
  configAuthority: Address | null;
}

/** The NTT Launchpad's owner proxy, which forwards `execute(address,bytes)` for its own owner. */
export interface OwnerProxyController extends Account {
  kind: "owner-proxy";
  owner: Address;
}

/** OpenZeppelin's TimelockController. It cannot list its roles, so these hold only the accounts that were asked about. */
export interface TimelockController extends Account {
  kind: "timelock";
  minDelaySeconds: number;
  proposers: Address[];
  executors: Address[];
  anyoneExecutes: boolean;
}

/** A contract, or a program address, that the console cannot drive. */
export interface ContractController extends Account {
  kind: "contract";
  /** Set when the address is a Squads multisig account, which can sign nothing. Its vault 0. */
  squadsVault?: Address;
}

/** What stands behind an address that holds a role. */
export type Controller =
  WalletController | SafeController | SquadsController | OwnerProxyController | TimelockController | ContractController;
