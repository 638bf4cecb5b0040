import type { ChangeOf, Change } from "@/lib/ntt/changes/change";
import type { ChainState } from "@/lib/ntt/state";
import type { SolanaState } from "./state";

/** The sizes of the accounts that admin calls create, in bytes. */
export const ACCOUNT_SIZE = {
  peer: 42,
  inboxLimit: 33,
  transceiverPeer: 41,
  registration: 42,
  sequence: 8,
  idMessage: 165,
  peerMessage: 133,
};

/** The Wormhole core funds its accounts at this compiled-in rate, even where the chain asks for less. */
const CORE_RENT_PER_BYTE = 6960n;

/** The lamports that make an account of this size rent-exempt. */
export function rentOf({ rentPerByte }: Pick<ChainState, "rentPerByte">, size: number): bigint {
  return BigInt(128 + size) * rentPerByte;
}

function broadcastCost(state: SolanaState, { transceiver, after }: ChangeOf<"broadcast">): bigint {
  const rate = { rentPerByte: state.rentPerByte > CORE_RENT_PER_BYTE ? state.rentPerByte : CORE_RENT_PER_BYTE };
  const messageSize = after === "id" ? ACCOUNT_SIZE.idMessage : ACCOUNT_SIZE.peerMessage;
  const message = state.solana?.shimmed.includes(transceiver) ? 0n : rentOf(rate, messageSize);
  const sequence = state.solana?.posted.includes(transceiver) ? 0n : rentOf(rate, ACCOUNT_SIZE.sequence);
  return state.messageFee + message + sequence;
}

/** The rent and message fee that the sender of a change pays. */
export function costOf(state: SolanaState, change: Change): bigint {
  switch (change.kind) {
    case "manager-peer":
      if (state.peers[change.peerChain] !== undefined) return 0n;
      return rentOf(state, ACCOUNT_SIZE.peer) + rentOf(state, ACCOUNT_SIZE.inboxLimit);
    case "transceiver-peer":
      return rentOf(state, ACCOUNT_SIZE.transceiverPeer);
    case "transceiver-add":
      return state.solana?.registered.includes(change.after) ? 0n : rentOf(state, ACCOUNT_SIZE.registration);
    case "broadcast":
      return broadcastCost(state, change);
    default:
      return 0n;
  }
}
