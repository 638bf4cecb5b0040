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
import { parseRegistration, parseTransceiverPeer, type Parser, type Registration } from "./ntt-accounts";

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

async function worthProbing(loader: Loader, { program, chains, at, dataSize }: ByChain<unknown>): Promise<PeerChain[]> {
  const listed =
    dataSize === undefined ? null : await optional(programAccounts(loader.connection, { program, dataSize }));
  const exists = (address: Address): boolean => listed?.some((found) => found.address === address) ?? true;
  return chains.filter((chain) => loader.has(at(program, chain)) || exists(at(program, chain)));
}

interface ByChain<T> {
  program: Address;
  chains: PeerChain[];
  at: typeof pda.peer;
  parse: Parser<T>;
  /** The size of such an account, given where most of the chains have none. */
  dataSize?: number;
}

/** Reads one kind of a program's per-chain accounts. Chains that have none are left out. */
export async function readByChain<T>(loader: Loader, options: ByChain<T>): Promise<ByPeer<T>> {
  const { program, at, parse } = options;
  const isCapped = limitOf(loader.connection, "accounts") < FEW_ACCOUNTS;
  const chains = isCapped ? await worthProbing(loader, options) : options.chains;
  const accounts = await Promise.all(chains.map((chain) => loader.load(at(program, chain))));
  const found: ByPeer<T> = {};
  for (const [i, chain] of chains.entries()) {
    const value = parse(accounts[i], program);
    if (value !== null) found[chain] = value;
  }
  return found;
}

/** The registrations of those candidates that have one. */
export async function knownRegistrations(
  loader: Loader,
  { manager, candidates }: { manager: Address; candidates: Address[] },
): Promise<Registration[]> {
  const accounts = await Promise.all(candidates.map((id) => loader.load(pda.registration(manager, id))));
  return accounts.flatMap((account) => parseRegistration(account, manager) ?? []);
}

/** Every registration, or none if the provider refuses to list them. The caller shows the rest as unnamed. */
export async function listRegistrations(connection: Connection, manager: Address): Promise<Registration[]> {
  // Wait a moment to keep this out of the other requests' batch, since a provider may refuse the whole batch for it.
  await sleep(5);
  const found = await programAccounts(connection, { program: manager, dataSize: ACCOUNT_SIZE.registration }).catch(
    () => [],
  );
  return found.flatMap(({ account }) => parseRegistration(account, manager) ?? []);
}

export async function readTransceiver(
  loader: Loader,
  { address, chains }: { address: Address; chains: PeerChain[] },
): Promise<TransceiverAccounts> {
  const { coreBridge } = loader.connection;
  const [peers, programData, sequence, shimMessage] = await Promise.all([
    readByChain(loader, {
      program: address,
      chains,
      at: pda.transceiverPeer,
      parse: parseTransceiverPeer,
      dataSize: ACCOUNT_SIZE.transceiverPeer,
    }),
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
