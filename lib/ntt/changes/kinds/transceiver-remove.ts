import type { Address } from "@/lib/ntt/address";
import { findTransceiver } from "@/lib/ntt/transceivers";
import { UNDO_ORDER, type Kind, type Setting } from "../kind";
import { asIs, byOwner, needsUpgrade } from "../shared";

export const transceiverRemove: Kind<Setting<"transceiver-remove", Address, null> & { before: Address }> = {
  current: (state, { before }) => findTransceiver(state, before)?.address ?? null,
  resolve: (_state, change) => change,
  setting: ({ before }) => `transceiver ${before}`,
  apply(state, { before }) {
    const transceivers = state.transceivers.filter(({ address }) => address !== before);
    return { ...state, transceivers, threshold: Math.min(state.threshold, Math.max(transceivers.length, 1)) };
  },
  diff: ({ chain, transceivers }, to) =>
    transceivers
      .filter(({ address }) => !findTransceiver(to, address))
      .map(({ address }) => ({ kind: "transceiver-remove", chain, before: address, after: null })),
  fault(state, { chain, before }) {
    if (!findTransceiver(state, before)) return `${before} is not an enabled transceiver on ${chain}.`;
    if (state.transceivers.length === 1) return `The last transceiver on ${chain} cannot go. Add another first.`;
    return needsUpgrade(state, "remove-transceiver", "remove a transceiver");
  },
  sender: byOwner,
  risk: () => "tightens",
  headline: () => "Remove a transceiver",
  describe: ({ before }) => ({ subject: "transceiver", before, after: "removed" }),
  toJson: asIs,
  undo: ({ chain, before }) => ({ kind: "transceiver-add", chain, before: null, after: before }),
  undoOrder: () => UNDO_ORDER.removals,
  fileFields: () => ["transceivers.wormhole", "console.transceivers"],
};
