import type { Address } from "@/lib/ntt/address";
import { findTransceiver, wormholeTransceiver } from "@/lib/ntt/transceivers";
import type { Kind, OnTransceiver, Setting } from "../kind";
import { holderOf, NOBODY, pauserRules, showHolder } from "../roles";
import { byTransceiverOwner, editOf, inWords, withTransceiver } from "../shared";

export const transceiverPauser: Kind<Setting<"transceiver-pauser", Address> & OnTransceiver> = {
  ...pauserRules,
  current: (state, { transceiver }) => findTransceiver(state, transceiver)?.pauser ?? null,
  holds: (state, change) => transceiverPauser.current(state, change) === holderOf(change.after),
  apply: (state, { transceiver, after }) => withTransceiver(state, transceiver, () => ({ pauser: holderOf(after) })),
  diff: (_from, { chain, transceivers }, changed) =>
    transceivers.flatMap(({ address, pauser }) =>
      changed([{ kind: "transceiver-pauser", chain, transceiver: address, before: null, after: pauser ?? NOBODY }]),
    ),
  sender: byTransceiverOwner,
  describe: (change) => inWords("transceiver pauser", change, showHolder),
  holderInFile: (desired) => desired.wormhole?.pauser,
  fileFields: () => ["transceivers.wormhole.pauser"],
  fileEdit({ transceiver, after }, desired, state) {
    if (wormholeTransceiver(state, desired)?.address !== transceiver) return null;
    return editOf("transceivers.wormhole.pauser", desired.wormhole?.pauser, after);
  },
};
