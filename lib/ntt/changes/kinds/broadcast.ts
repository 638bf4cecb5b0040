import { traitsOf } from "@/lib/ntt/chains";
import { findTransceiver } from "@/lib/ntt/transceivers";
import type { ForPeer, Kind, OnTransceiver, Setting } from "../kind";
import { asIs, byTransceiverOwner, none } from "../shared";

export const broadcast: Kind<Setting<"broadcast", never, "id" | "peer"> & Partial<ForPeer> & OnTransceiver> = {
  current: () => null,
  leavesTrace: () => false,
  apply: (state) => state,
  diff: none,
  fault(state, { chain, transceiver, peerChain, after }) {
    if (!traitsOf(chain).ntt.broadcastsOnRequest)
      return `A transceiver on ${chain} broadcasts by itself, when it is set up and given a peer.`;
    if (after === "id" || (peerChain && findTransceiver(state, transceiver)?.peers[peerChain])) return null;
    return `The transceiver on ${chain} has no such peer to broadcast.`;
  },
  sender: byTransceiverOwner,
  risk: () => "neutral",
  headline: () => "Send a broadcast",
  describe({ peerChain, after }) {
    const what = after === "id" ? "the transceiver's identity" : `the peer for ${peerChain}`;
    return { subject: "broadcast", before: null, after: what };
  },
  toJson: asIs,
  undo: () => null,
  fileFields: none,
};
