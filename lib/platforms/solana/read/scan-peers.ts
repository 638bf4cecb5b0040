import { concatBytes, utf8ToBytes } from "@noble/hashes/utils";
import type { Address } from "@/lib/ntt/address";
import { chainOfId, knownChains, type PeerChain } from "@/lib/ntt/chains";
import { UserError } from "@/lib/ntt/problem";
import type { ChainState } from "@/lib/ntt/state";
import { isRpcError, type Connection } from "@/lib/rpc/connection";
import { chainSeed, pda, PEER_SEED, TRANSCEIVER_PEER_SEED } from "../addresses";
import { addressBytes, readerOf, startsWith } from "../bytes";
import { programAccounts } from "../client";
import { ACCOUNT_SIZE } from "../codec/cost";
import { hashSeeds } from "../pda";
import { isUnnamedTransceiver } from "../state";
import { parsePeer, parseTransceiverPeer } from "./ntt-accounts";

const MANAGER_PEERS = { seed: PEER_SEED, at: pda.peer, dataSize: ACCOUNT_SIZE.peer, parse: parsePeer };
const TRANSCEIVER_PEERS = {
  seed: TRANSCEIVER_PEER_SEED,
  at: pda.transceiverPeer,
  dataSize: ACCOUNT_SIZE.transceiverPeer,
  parse: parseTransceiverPeer,
};

/** A peer account does not hold its chain id, but with the bump that it does hold, each id is one hash to try. */
function chainOfAccount(program: Address, peer: { seed: string; address: Address; bump: number }): PeerChain[] {
  const [programBytes, seed, wanted] = [addressBytes(program), utf8ToBytes(peer.seed), addressBytes(peer.address)];
  for (let id = 0; id <= 0xffff; id++) {
    if (startsWith(hashSeeds(programBytes, concatBytes(seed, chainSeed(id)), peer.bump), wanted))
      return [chainOfId(id)];
  }
  return [];
}

async function unknownPeers(
  connection: Connection,
  program: Address,
  { seed, at, dataSize, parse }: typeof MANAGER_PEERS | typeof TRANSCEIVER_PEERS,
): Promise<PeerChain[]> {
  const known = new Set(knownChains.map((chain) => at(program, chain)));
  const found = await programAccounts(connection, { program, dataSize });
  return found
    .filter(({ address, account }) => !known.has(address) && parse(account, program) !== null)
    .flatMap(({ address, account }) =>
      chainOfAccount(program, { seed, address, bump: readerOf(account.data, 8).uint(1) }),
    );
}

export async function scanPeers(connection: Connection, { manager, transceivers }: ChainState): Promise<PeerChain[]> {
  const programs = transceivers.map(({ address }) => address).filter((address) => !isUnnamedTransceiver(address));
  try {
    const found = await Promise.all([
      unknownPeers(connection, manager, MANAGER_PEERS),
      ...programs.map((program) => unknownPeers(connection, program, TRANSCEIVER_PEERS)),
    ]);
    return [...new Set(found.flat())];
  } catch (error) {
    if (!isRpcError(error)) throw error;
    const reason = "refuses getProgramAccounts, so peers under unknown chain ids cannot be found. Use another RPC.";
    throw new UserError(`The RPC for ${connection.chain} ${reason}`, "unavailable");
  }
}
