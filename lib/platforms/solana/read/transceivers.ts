import { setTimeout as sleep } from "node:timers/promises";
import type { Address, UniversalAddress } from "@/lib/ntt/address";
import type { PeerChain } from "@/lib/ntt/chains";
import type { ByPeer } from "@/lib/ntt/state";
import { optional, type Connection } from "@/lib/rpc/connection";
import { limitOf } from "@/lib/rpc/limits";
import { pda } from "../addresses";
import { programAccounts } from "../client";
import { ACCOUNT_SIZE } from "../codec/cost";
import type { Loader } from "./loader";
import { parseLoaderAccount } from "./native-accounts";
import { parseRegistration, TRANSCEIVER_PEERS, type PerChain, type Registration } from "./ntt-accounts";

export interface TransceiverAccounts {
  address: Address;
  implementation: Address | null;
  deployedSlot: number | undefined;
  peers: ByPeer<UniversalAddress>;
  hasPosted: boolean;
  usesShim: boolean;
}

/** An endpoint that takes fewer accounts than this in a call is asked which peers exist, and not about every chain. */
const FEW_ACCOUNTS = 20;

/** Reads one kind of a program's per-chain accounts. Chains that have none are left out. */
export async function readByChain<T>(
  loader: Loader,
  { at, parse, dataSize }: PerChain<T>,
  { program, chains: all }: { program: Address; chains: PeerChain[] },
): Promise<ByPeer<T>> {
  const mustList = dataSize !== undefined && limitOf(loader.connection, "accounts") < FEW_ACCOUNTS;
  const listed = mustList ? await optional(programAccounts(loader.connection, { program, dataSize })) : null;
  const mayExist = (address: Address) => loader.has(address) || listed?.some((found) => found.address === address);
  const chains = listed === null ? all : all.filter((chain) => mayExist(at(program, chain)));
  const accounts = await Promise.all(chains.map((chain) => loader.load(at(program, chain))));
  const found: ByPeer<T> = {};
  for (const [i, chain] of chains.entries()) {
    const value = parse(accounts[i], program);
    if (value !== null) found[chain] = value;
  }
  return found;
}

/** The registrations of those programs that have one. */
export async function knownRegistrations(loader: Loader, manager: Address, ids: Address[]): Promise<Registration[]> {
  const accounts = await Promise.all(ids.map((id) => loader.load(pda.registration(manager, id))));
  return accounts.flatMap((account) => parseRegistration(account, manager) ?? []);
}

/** Every registration, or none if the provider refuses to list them. The caller shows the rest as unnamed. */
export async function listRegistrations(connection: Connection, manager: Address): Promise<Registration[]> {
  // Wait a moment to keep this out of the other requests' batch, since a provider may refuse the whole batch for it.
  await sleep(5);
  const filter = { program: manager, dataSize: ACCOUNT_SIZE.registration };
  const found = await programAccounts(connection, filter).catch(() => []);
  return found.flatMap(({ account }) => parseRegistration(account, manager) ?? []);
}

export async function readTransceiver(
  loader: Loader,
  { address, chains }: { address: Address; chains: PeerChain[] },
): Promise<TransceiverAccounts> {
  const { coreBridge } = loader.connection;
  const [peers, programData, sequence, shimMessage] = await Promise.all([
    readByChain(loader, TRANSCEIVER_PEERS, { program: address, chains }),
    loader.load(pda.programData(address)),
    coreBridge === null ? null : loader.load(pda.sequence(coreBridge, address)),
    loader.load(pda.shimMessage(address)),
  ]);
  const program = parseLoaderAccount(programData);
  return {
    address,
    implementation: program && pda.programData(address),
    deployedSlot: program?.deployedSlot ?? undefined,
    peers,
    hasPosted: sequence?.owner === coreBridge,
    // The shim's message account is created by, and belongs to, the core.
    usesShim: shimMessage?.owner === coreBridge,
  };
}
