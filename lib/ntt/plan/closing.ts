import type { PeerChain } from "../chains";
import type { Change } from "../changes/change";
import { CLOSED_PEER, isClosedPeer } from "../closed";
import type { ChainState } from "../state";
import { versionNeeded } from "../versions";

/**
 * What is left to do to close a chain's end of a route, as far as its manager allows. The limit goes to 0 as well:
 * whoever controls the other chain's transceiver can name any manager as the sender, and a limit of 0 holds that a day.
 */
export function closingChanges(state: ChainState, peerChain: PeerChain): Change[] {
  const { chain, token } = state;
  const [peer, limit] = [state.peers[peerChain], state.inbound[peerChain]?.limit];
  if (peer === undefined) return [];
  const changes: Change[] = [];
  if (!isClosedPeer(peer.address) && versionNeeded(state, "change-peer") === null) {
    changes.push({ kind: "manager-peer", chain, peerChain, before: peer, after: { ...peer, address: CLOSED_PEER } });
  }
  if (state.rateLimitSeconds > 0 && limit !== undefined && limit.units > 0n) {
    const after = { units: 0n, decimals: token.decimals };
    changes.push({ kind: "inbound-limit", chain, peerChain, before: limit, after });
  }
  return changes;
}
