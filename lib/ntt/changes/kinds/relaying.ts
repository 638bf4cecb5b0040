import { entriesOf, type RelayingFlags } from "@/lib/ntt/state";
import { findTransceiver } from "@/lib/ntt/transceivers";
import type { ForPeer, Kind, OnTransceiver, Setting } from "../kind";
import { asIs, byTransceiverOwner, inWords, none, swapped, warn, withTransceiver } from "../shared";

const FLAGS = { evmChain: "EVM-chain flag", standard: "standard relaying", special: "special relaying" };

export const relaying: Kind<Setting<"relaying", boolean> & ForPeer & OnTransceiver & { flag: keyof RelayingFlags }> = {
  current(state, { transceiver, peerChain, flag }) {
    const flags = findTransceiver(state, transceiver)?.relaying;
    return flags ? (flags[peerChain]?.[flag] ?? false) : null;
  },
  apply: (state, { transceiver, peerChain, flag, after }) =>
    withTransceiver(state, transceiver, (old) => {
      if (old.relaying === null) return {};
      const { [peerChain]: before, ...others } = old.relaying;
      const flags = { evmChain: false, standard: false, special: false, ...before, [flag]: after };
      return { relaying: Object.values(flags).includes(true) ? { ...others, [peerChain]: flags } : others };
    }),
  diff: (from, { chain, transceivers }, changed) =>
    transceivers.flatMap(({ address, relaying: now }) => {
      if (now === null) return [];
      const on = { kind: "relaying", chain, transceiver: address, before: null } as const;
      return entriesOf({ ...findTransceiver(from, address)?.relaying, ...now }).flatMap(([peerChain]) =>
        changed(entriesOf(FLAGS).map(([flag]) => ({ ...on, peerChain, flag, after: now[peerChain]?.[flag] ?? false }))),
      );
    }),
  fault(state, { chain, transceiver }) {
    if (findTransceiver(state, transceiver)?.relaying) return null;
    return `This transceiver on ${chain} has no relaying flags: they are only on EVM, up to version 1.1.0.`;
  },
  sender: byTransceiverOwner,
  risk: () => "neutral",
  describe: (change) => inWords(`${FLAGS[change.flag]} for ${change.peerChain}`, change, (on) => (on ? "on" : "off")),
  remarks({ transceiver, peerChain }, { end }) {
    const flags = findTransceiver(end, transceiver)?.relaying?.[peerChain];
    if (!flags?.standard || flags.evmChain) return [];
    return [warn(`Standard relaying to ${peerChain} is used only while its EVM-chain flag is on too.`)];
  },
  toJson: asIs,
  undo: swapped,
  fileFields: none,
};
