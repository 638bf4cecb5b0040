import { traitsOf } from "@/lib/ntt/chains";
import { UNDO_ORDER, type Kind, type Setting } from "../kind";
import { asIs, byOwner, editOf, inWords, swapped } from "../shared";

export const paused: Kind<Setting<"paused", boolean>> = {
  current: (state) => state.paused,
  apply: (state, { after }) => ({ ...state, paused: after }),
  diff: (_from, to, changed) => changed([{ kind: "paused", chain: to.chain, before: null, after: to.paused }]),
  fault(state, { chain, after }) {
    // Solana accepts a pause while already paused, so a pause can be armed in advance.
    if (traitsOf(chain).ntt.acceptsRepeatedPause || state.paused !== after) return null;
    return `${chain} is ${state.paused ? "already" : "not"} paused, so this would revert.`;
  },
  sender: byOwner,
  risk: ({ after }) => (after ? "tightens" : "loosens"),
  headline: ({ after }) => (after ? "Pause transfers" : "Unpause transfers"),
  describe: (change) => inWords("transfers", change, (on) => (on ? "paused" : "running")),
  toJson: asIs,
  undo: swapped,
  undoOrder: ({ after }) => (after ? UNDO_ORDER.pause : UNDO_ORDER.unpause),
  fileFields: () => ["paused"],
  fileEdit: ({ after }, desired) => editOf("paused", desired.paused, after),
};
