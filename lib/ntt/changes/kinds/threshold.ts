import { UNDO_ORDER, type Kind, type Setting } from "../kind";
import { asIs, byDirection, byOwner, editOf, inWords, needsUpgrade, swapped } from "../shared";

/** Removing a transceiver can lower it. `resolveChanges` lists that as a `sideEffect`, for which no call is built. */
export const threshold: Kind<Setting<"threshold", number> & { sideEffect?: true }> = {
  current: (state) => state.threshold,
  apply: (state, { after }) => ({ ...state, threshold: after }),
  diff: (_from, to, changed) => changed([{ kind: "threshold", chain: to.chain, before: null, after: to.threshold }]),
  fault(state, { chain, after, sideEffect }) {
    if (sideEffect) return null;
    const count = state.transceivers.length;
    if (Number.isInteger(after) && after >= 1 && after <= count)
      return needsUpgrade(state, "set-threshold", "set the threshold");
    return `The threshold on ${chain} cannot be ${after}: it is at least 1, and at most its number of transceivers, ${count}.`;
  },
  sender: byOwner,
  risk: ({ before, after }) => (before === null ? "loosens" : byDirection(before - after)),
  describe: (change) => ({
    ...inWords("threshold", change, String),
    ...(change.sideEffect && { note: "lowered by the removal" }),
  }),
  toJson: asIs,
  undo: swapped,
  undoOrder: () => UNDO_ORDER.threshold,
  fileFields: () => ["transceivers.threshold"],
  fileEdit: ({ after }, desired) => editOf("transceivers.threshold", desired.threshold, after),
};
