import { concatBytes, utf8ToBytes } from "@noble/hashes/utils";
import type { Address } from "@/lib/ntt/address";
import { chainOfId, knownChains, type PeerChain } from "@/lib/ntt/chains";
import { UserError } from "@/lib/ntt/problem";
import type { ChainState } from "@/lib/ntt/state";
import { optional, type Connection } from "@/lib/rpc/connection";
import { chainSeed, PEER_SEED, TRANSCEIVER_PEER_SEED } from "../addresses";
import { addressBytes, readerOf, startsWith } from "../bytes";
import { programAccounts } from "../client";
import { hashSeeds } from "../pda";
import { isUnnamedTransceiver } from "../state";
import { MANAGER_PEERS, TRANSCEIVER_PEERS, type PerChain } from "./ntt-accounts";

/** A peer account does not hold its chain id, but with the bump that it does hold, each id is one hash to try. */
function chainOfAccount(program: Address, peer: { seed: string; address: Address; data: Uint8Array }): PeerChain[] {
  const [programBytes, seed, wanted] = [addressBytes(program), utf8ToBytes(peer.seed), addressBytes(peer.address)];
  const bump = readerOf(peer.data, 8).uint(1);
  for (let id = 0; id <= 0xffff; id++) {
    if (startsWith(hashSeeds(programBytes, concatBytes(seed, chainSeed(id)), bump), wanted)) return [chainOfId(id)];
  }
  return [];
}

async function unknownPeers(
  connection: Connection,
  { program, seed }: { program: Address; seed: string },
  { at, dataSize, parse }: Required<PerChain<unknown>>,
): Promise<PeerChain[]> {
  const known = new Set(knownChains.map((chain) => at(program, chain)));
  const found = await programAccounts(connection, { program, dataSize });
  return found
    .filter(({ address, account }) => !known.has(address) && parse(account, program) !== null)
    .flatMap(({ address, account }) => chainOfAccount(program, { seed, address, data: account.data }));
}

export async function scanPeers(connection: Connection, { manager, transceivers }: ChainState): Promise<PeerChain[]> {
  const programs = transceivers.map(({ address }) => address).filter((address) => !isUnnamedTransceiver(address));
  const searches = [
    unknownPeers(connection, { program: manager, seed: PEER_SEED }, MANAGER_PEERS),
    ...programs.map((program) => unknownPeers(connection, { program, seed: TRANSCEIVER_PEER_SEED }, TRANSCEIVER_PEERS)),
  ];
  const found = await optional(Promise.all(searches));
  if (found !== null) return [...new Set(found.flat())];
  const reason = "refuses getProgramAccounts, so peers under unknown chain ids cannot be found. Use another RPC.";
  throw new UserError(`The RPC for ${connection.chain} ${reason}`, "unavailable");
}
