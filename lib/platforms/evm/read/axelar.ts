import { concat, hexToString, keccak256, numberToHex } from "viem";
import type { Address, Hex } from "@/lib/ntt/address";
import { axelarNameOf, axelarPeerAddress } from "@/lib/ntt/axelar";
import { wormholeChainId, type PeerChain } from "@/lib/ntt/chains";
import type { DesiredChain } from "@/lib/ntt/deployment";
import { entriesOf, type AxelarPeer, type ChainState, type Transceiver } from "@/lib/ntt/state";
import { findTransceiver, namedTransceivers } from "@/lib/ntt/transceivers";
import { isVerdict, optional, type Connection } from "@/lib/rpc/connection";
import { limitOf } from "@/lib/rpc/limits";
import { readGetters } from "./getters";
import { wordToHex } from "./transcript";

// Axelar's transceiver has no getter for its peers, so they are read from its storage: two mappings from a Wormhole
// chain id to a string, in the namespace "openzeppelin.storage.AxelarTransceiver".
const NAMESPACE = 0x6d72a7741b755e11bdb1cef6ed3f290bbe196e69da228a3ae322e5bc37ea7600n;
const FIELDS = { chainName: NAMESPACE, address: NAMESPACE + 2n };
/** No chain name or address is longer. What is longer is cut, and so matches nothing. */
const MAX_WORDS = 4;
/** Code that returns the storage slots that its calldata lists. */
const SLOT_READER = "0x60005b80355481526020018036116002576000f3";

interface Place {
  connection: Connection;
  address: Address;
  /** A node that lags fails at this block. At its own latest, it could show a peer as unset. */
  block: number;
}

/** One `eth_call` where the node takes state overrides, and otherwise one request a slot. */
async function readSlots({ connection, address, block }: Place, slots: bigint[]): Promise<Hex[]> {
  const { rpc } = connection;
  const [keys, tag] = [slots.map(wordToHex), numberToHex(block)];
  if (keys.length > 0 && limitOf(connection, "proxiesPerCall") > 1) {
    const params = [{ to: address, data: concat(keys) }, tag, { [address]: { code: SLOT_READER } }];
    const words = (await optional(rpc.request<Hex>("eth_call", params)))?.slice(2).match(/.{64}/g);
    if (words?.length === keys.length) return words.map((word): Hex => `0x${word}`);
  }
  const words = await Promise.all(keys.map((key) => rpc.request<Hex>("eth_getStorageAt", [address, key, tag])));
  return words.map((word) => wordToHex(BigInt(`0x0${word.slice(2)}`)));
}

/** Solidity keeps a string of under 32 bytes in its slot, and a longer one from that slot's hash on. */
async function readStrings(place: Place, slots: bigint[]): Promise<string[]> {
  const heads = (await readSlots(place, slots)).map((head, i) => {
    const value = BigInt(head);
    if (value % 2n === 0n) return { head, length: Number(value & 0x3fn) / 2, tail: [] };
    const length = Math.min(Number(value / 2n), MAX_WORDS * 32);
    const first = BigInt(keccak256(wordToHex(slots[i] ?? 0n)));
    return { length, tail: Array.from({ length: Math.ceil(length / 32) }, (_, word) => first + BigInt(word)) };
  });
  const tails = await readSlots(
    place,
    heads.flatMap(({ tail }) => tail),
  );
  return heads.map(({ head, length, tail }) => {
    const bytes = head ?? concat(["0x", ...tails.splice(0, tail.length)]);
    return hexToString(bytes.slice(0, 2 + 2 * length) as Hex);
  });
}

async function readPeers(place: Place, chains: PeerChain[]): Promise<[PeerChain, AxelarPeer][]> {
  const slots = chains.flatMap((chain) =>
    Object.values(FIELDS).map((field) =>
      BigInt(keccak256(concat([wordToHex(BigInt(wormholeChainId(chain))), wordToHex(field)]))),
    ),
  );
  const texts = await readStrings(place, slots);
  return chains.flatMap((chain, i): [PeerChain, AxelarPeer][] => {
    const [chainName, address = ""] = texts.slice(2 * i);
    return chainName ? [[chain, { chainName, address }]] : [];
  });
}

/** The Axelar transceivers that the file names and the manager has yet to register. */
async function readUnregistered(connection: Connection, state: ChainState, desired: DesiredChain) {
  const addresses = namedTransceivers(desired).filter((address) => findTransceiver(state, address) === null);
  const found = await readGetters(
    (at) =>
      addresses.map((address) => ({
        address,
        type: at(address).text("getTransceiverType()"),
        owner: at(address).address("owner()"),
        pauser: at(address).address("pauser()"),
      })),
    (calls) =>
      Promise.all(
        calls.map(({ to, data }) =>
          connection.rpc.request<Hex>("eth_call", [{ to, data }, numberToHex(state.block)]).catch((error: unknown) => {
            if (isVerdict(error)) return null;
            throw error;
          }),
        ),
      ),
  );
  const unknown = { version: null, implementation: null, relaying: null, peers: {} };
  return found.flatMap(({ type, ...rest }): Transceiver[] =>
    type === "axelar" ? [{ ...rest, ...unknown, type, emitter: rest.address }] : [],
  );
}

/**
 * Fills in the peers of a state's Axelar transceivers, for each chain that the manager or the file has a route with.
 * A peer for any other chain does nothing. A deployment with no such transceiver costs no request.
 */
export async function withAxelar(
  connection: Connection,
  state: ChainState,
  desired: DesiredChain,
): Promise<ChainState> {
  const chains = entriesOf({ ...desired.inbound, ...state.peers }).map(([chain]) => chain);
  const name = axelarNameOf(state.network, desired);
  const complete = async (transceiver: Transceiver): Promise<Transceiver> => {
    if (transceiver.type !== "axelar") return transceiver;
    const peers = await readPeers({ connection, address: transceiver.address, block: state.block }, chains);
    return {
      ...transceiver,
      peers: Object.fromEntries(peers.map(([chain, peer]) => [chain, axelarPeerAddress(peer)])),
      axelar: { name, peers: Object.fromEntries(peers) },
    };
  };
  const [transceivers, unregistered] = await Promise.all([
    Promise.all(state.transceivers.map(complete)),
    readUnregistered(connection, state, desired).then((found) => Promise.all(found.map(complete))),
  ]);
  return { ...state, transceivers, ...(unregistered.length > 0 && { unregistered }) };
}
