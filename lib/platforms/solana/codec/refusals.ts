import type { Address, UniversalAddress } from "@/lib/ntt/address";
import { wormholeChainId, type PeerChain } from "@/lib/ntt/chains";
import type { ChainState } from "@/lib/ntt/state";
import { pda } from "../addresses";
import { isAddress } from "../bytes";
import { SYSTEM_PROGRAM } from "../program-ids";
import { isUnnamedTransceiver } from "../state";
import type { Reason } from "./entry";

export function addressFault(address: Address, role: string): Reason {
  if (!isAddress(address)) return `"${address}" is not a Solana address, so it cannot be the ${role}.`;
  return address === SYSTEM_PROGRAM ? `the zero address cannot be the ${role}.` : null;
}

/** Files may name a transceiver by its emitter, but a call needs its program. */
export function programFault({ manager, transceivers }: ChainState, address: Address): Reason {
  if (isUnnamedTransceiver(address)) {
    return "this transceiver's program id is not known. Use an RPC that allows getProgramAccounts.";
  }
  const program = [manager, ...transceivers.map((item) => item.address)].find((id) => pda.emitter(id) === address);
  return program === undefined ? null : `${address} is an emitter. Name its transceiver, the program ${program}.`;
}

/** The program would take any chain id, and a peer can seldom be corrected. */
export function peerFault(state: ChainState, chain: PeerChain, address: UniversalAddress): Reason {
  const id = wormholeChainId(chain);
  if (!Number.isInteger(id) || id < 1 || id > 0xffff) return `${chain} is not a chain id: they run from 1 to 65535.`;
  if (id === wormholeChainId(state.chain)) return "a chain cannot be its own peer.";
  return /^0x[0-9a-f]{64}$/.test(address) ? null : `the peer for ${chain}, "${address}", is not a 32-byte address.`;
}

export const NOT_OUR_TOKEN = "It is not a call on this deployment's token.";
