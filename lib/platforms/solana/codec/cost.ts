import type { ChainState } from "@/lib/ntt/state";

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

/** The lamports that make an account of this size rent-exempt. */
export function rentOf({ rentPerByte }: Pick<ChainState, "rentPerByte">, size: number): bigint {
  return BigInt(128 + size) * rentPerByte;
}
