import type { Address } from "@/lib/ntt/address";
import { findTransceiver } from "@/lib/ntt/transceivers";
import type { Transceiver } from "@/lib/ntt/state";
import { UNDO_ORDER, type Kind, type Setting } from "../kind";
import { asIs, byOwner } from "../shared";

/** A transceiver that has not been read yet. Nothing is known of it until the chain is read again. */
function unreadTransceiver(address: Address, owner: Address): Transceiver {
  const unknown = { pauser: null, version: null, implementation: null, relaying: null };
  return { address, emitter: address, type: "other", unread: true, owner, peers: {}, ...unknown };
}

export const transceiverAdd: Kind<Setting<"transceiver-add", never, Address>> = {
  current: (state, { after }) => findTransceiver(state, after)?.address ?? null,
  resolve: (_state, change) => change,
  setting: ({ after }) => `transceiver ${after}`,
  apply(state, { after }) {
    if (findTransceiver(state, after) !== null) return state;
    const transceivers = [...state.transceivers, unreadTransceiver(after, state.owner)];
    return { ...state, transceivers, threshold: Math.max(state.threshold, 1) };
  },
  diff: (from, { chain, transceivers }) =>
    transceivers
      .filter(({ address }) => !findTransceiver(from, address))
      .map(({ address }) => ({ kind: "transceiver-add", chain, before: null, after: address })),
  fault: (state, { chain, after }) => findTransceiver(state, after) && `${after} is already a transceiver on ${chain}.`,
  sender: byOwner,
  appoints: ({ after }) => ({ role: "transceiver", address: after }),
  // A new transceiver is a new contract that is trusted to attest transfers.
  risk: () => "loosens",
  headline: () => "Add a transceiver",
  describe: ({ after }) => ({ subject: "add transceiver", before: null, after }),
  toJson: asIs,
  undo: ({ chain, after }) => ({ kind: "transceiver-remove", chain, before: after, after: null }),
  undoOrder: () => UNDO_ORDER.additions,
  fileFields: () => ["transceivers.wormhole", "console.transceivers"],
};
