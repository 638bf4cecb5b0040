import { fromUniversal, toUniversal, type UniversalAddress } from "@/lib/ntt/address";
import { findTransceiver } from "@/lib/ntt/transceivers";
import { entriesOf } from "@/lib/ntt/state";
import type { ForPeer, Kind, OnTransceiver, Setting } from "../kind";
import { peerFault, verifyPeer } from "../peer";
import { byTransceiverOwner, inWords, none, withTransceiver } from "../shared";

export const transceiverPeer: Kind<Setting<"transceiver-peer", UniversalAddress> & ForPeer & OnTransceiver> = {
  current: (state, { transceiver, peerChain }) => findTransceiver(state, transceiver)?.peers[peerChain] ?? null,
  apply: (state, { transceiver, peerChain, after }) =>
    withTransceiver(state, transceiver, ({ peers }) => ({ peers: { ...peers, [peerChain]: after } })),
  diff: (_from, { chain, transceivers }, changed) =>
    transceivers.flatMap(({ address, peers }) => {
      const on = { kind: "transceiver-peer", chain, transceiver: address, before: null } as const;
      return changed(entriesOf(peers).map(([peerChain, after]) => ({ ...on, peerChain, after })));
    }),
  fault(state, change) {
    const { chain, peerChain, after } = change;
    const fault = peerFault(change, after);
    if (fault !== null) return fault;
    const transceiver = findTransceiver(state, change.transceiver);
    if (transceiver?.type !== "wormhole") return `${change.transceiver} has not been read as a Wormhole transceiver.`;
    const set = transceiver.peers[peerChain];
    if (set === undefined) return null;
    return (
      `The transceiver on ${chain} already has ${fromUniversal(peerChain, set)} as its peer for ${peerChain}, ` +
      "and that can be set only once. Another peer takes a new transceiver."
    );
  },
  verify: (change, readings) =>
    verifyPeer(change, readings, ({ chain, transceivers }) => {
      const emitters = transceivers.filter(({ type }) => type === "wormhole").map(({ emitter }) => emitter);
      if (emitters.some((emitter) => toUniversal(emitter) === change.after)) return null;
      const right = emitters.length > 0 ? `sends as ${emitters.join(" or ")}` : "has no Wormhole transceiver";
      return `would be ${fromUniversal(chain, change.after)}, but ${chain} ${right}.`;
    }),
  sender: byTransceiverOwner,
  risk: () => "permanent",
  describe: (change) => ({
    ...inWords(`transceiver peer for ${change.peerChain}`, change, (peer) => fromUniversal(change.peerChain, peer)),
    note: "set once, for good",
  }),
  toJson: (peer, { peerChain }) => fromUniversal(peerChain, peer),
  undo: () => null,
  fileFields: none,
};
