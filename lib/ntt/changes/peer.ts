import { ZERO_UNIVERSAL, type UniversalAddress } from "../address";
import { isChain, platformOf, type PeerChain } from "../chains";
import { stateOf, type ChainState, type Readings } from "../state";
import type { Change, ChangeOf } from "./change";

type Peer = ChangeOf<"manager-peer" | "transceiver-peer">;

export const isPeer = (change: Change): change is Peer =>
  change.kind === "manager-peer" || change.kind === "transceiver-peer";

export function peerFault({ chain, peerChain }: Peer, address: UniversalAddress): string | null {
  if (peerChain === chain) return `${chain} cannot be its own peer.`;
  return address === ZERO_UNIVERSAL ? "A peer cannot be unset, nor set to the zero address." : null;
}

/** Why there is no state to verify a peer against, as a clause. */
export function whyUnread(readings: Readings, chain: PeerChain): string {
  if (!isChain(chain) || platformOf(chain) === null) return `${chain} is not managed here`;
  return readings[chain] === undefined ? `${chain} is not in the deployment` : `${chain} was not read`;
}

/** Checks a peer against its own chain's reading. `doubt` returns the end of the message, or null if they agree. */
export function verifyPeer(
  { kind, chain, peerChain }: Peer,
  readings: Readings,
  doubt: (remote: ChainState) => string | null,
): string | null {
  const remote = stateOf(readings, peerChain);
  const rest = remote === null ? `cannot be verified: ${whyUnread(readings, peerChain)}.` : doubt(remote);
  return rest && `The ${kind.replace("-", " ")} on ${chain} for ${peerChain} ${rest}`;
}
