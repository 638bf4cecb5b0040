import { fromUniversal, toUniversal, type UniversalAddress } from "@/lib/ntt/address";
import { spellingFault } from "@/lib/ntt/axelar";
import { findTransceiver, knownTransceiver, knownTransceivers, TYPE_NAMES } from "@/lib/ntt/transceivers";
import { entriesOf, type AxelarPeer } from "@/lib/ntt/state";
import type { ForPeer, Kind, OnTransceiver, Setting } from "../kind";
import { peerFault, verifyPeer } from "../peer";
import { byTransceiverOwner, inWords, none, withTransceiver } from "../shared";

type Peer = Setting<"transceiver-peer", UniversalAddress> &
  ForPeer &
  OnTransceiver & {
    /** For Axelar's transceiver: the texts that the call holds. */
    axelar?: AxelarPeer;
  };

const typeOf = ({ axelar }: Peer): "axelar" | "wormhole" => (axelar ? "axelar" : "wormhole");

export const transceiverPeer: Kind<Peer> = {
  current: (state, { transceiver, peerChain }) => knownTransceiver(state, transceiver)?.peers[peerChain] ?? null,
  holds(state, { transceiver, peerChain, after, axelar }) {
    const found = knownTransceiver(state, transceiver);
    const written = found?.axelar?.peers[peerChain];
    return (
      found?.peers[peerChain] === after &&
      written?.chainName === axelar?.chainName &&
      written?.address === axelar?.address
    );
  },
  apply: (state, { transceiver, peerChain, after, axelar: written }) =>
    withTransceiver(state, transceiver, ({ peers, axelar }) => ({
      peers: { ...peers, [peerChain]: after },
      ...(written && { axelar: { name: axelar?.name ?? null, peers: { ...axelar?.peers, [peerChain]: written } } }),
    })),
  diff: (from, { chain, transceivers }, changed) =>
    transceivers.flatMap(({ address, peers, axelar }) => {
      // An earlier release could not read Axelar's peers. That they show now is no change.
      const earlier = findTransceiver(from, address);
      if (axelar && earlier?.type === "other" && !earlier.unread) return [];
      const on = { kind: "transceiver-peer", chain, transceiver: address, before: null } as const;
      return changed(
        entriesOf(peers).map(([peerChain, after]) => {
          return { ...on, peerChain, after, ...(axelar && { axelar: axelar.peers[peerChain] }) };
        }),
      );
    }),
  fault(state, change) {
    const { chain, peerChain, after } = change;
    const fault = peerFault(change, after);
    if (fault !== null) return fault;
    const transceiver = knownTransceiver(state, change.transceiver);
    if (transceiver?.type !== typeOf(change)) {
      return `${change.transceiver} has not been read as ${change.axelar ? "an Axelar" : "a Wormhole"} transceiver.`;
    }
    const set = transceiver.peers[peerChain];
    if (set === undefined) return null;
    return (
      `The transceiver on ${chain} already has ${fromUniversal(peerChain, set)} as its peer for ${peerChain}, ` +
      "and that can be set only once. Another peer takes a new transceiver."
    );
  },
  verify: (change, readings) =>
    verifyPeer(change, readings, (remote) => {
      const { chain } = remote;
      const alike = knownTransceivers(remote).filter(({ type }) => type === typeOf(change));
      const meant = alike.find(({ emitter }) => toUniversal(emitter) === change.after);
      if (meant) return spellingFault(change.axelar, meant)?.concat(".") ?? null;
      const emitters = alike.map(({ emitter }) => emitter).join(" or ");
      const right = emitters ? `sends as ${emitters}` : `has no ${TYPE_NAMES[typeOf(change)]} transceiver`;
      return `would be ${fromUniversal(chain, change.after)}, but ${chain} ${right}.`;
    }),
  sender: byTransceiverOwner,
  risk: () => "permanent",
  describe(change) {
    const { peerChain, axelar } = change;
    const words = inWords(`transceiver peer for ${peerChain}`, change, (peer) => fromUniversal(peerChain, peer));
    if (axelar === undefined) return { ...words, note: "set once, for good" };
    const note = `on Axelar's chain ${JSON.stringify(axelar.chainName)}, set once, for good`;
    return { ...words, subject: `Axelar ${words.subject}`, after: axelar.address, note };
  },
  toJson: (peer, { peerChain }) => fromUniversal(peerChain, peer),
  undo: () => null,
  fileFields: none,
};
