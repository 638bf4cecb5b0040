import type { Address } from "@/lib/ntt/address";
import { traitsOf } from "@/lib/ntt/chains";
import type { Kind, Setting } from "../kind";
import { ownerRules, withOwner } from "../roles";
import { inWords } from "../shared";

/** The second step of a transfer of ownership. The old owner cancels a transfer by claiming. */
export const claimOwner: Kind<Setting<"claim-owner", Address>> = {
  ...ownerRules,
  holds: (state, { before, after }) => state.owner === after && (before !== after || state.pendingOwner === null),
  apply: (state, { after }) => ({
    ...withOwner(state, after),
    program: state.program && { ...state.program, upgradeAuthority: after },
  }),
  diff(from, to) {
    const cancelled = from.pendingOwner !== null && to.pendingOwner === null;
    if (!traitsOf(to.chain).ntt.ownerMustClaim || (to.owner === from.owner && !cancelled)) return [];
    return [{ kind: "claim-owner", chain: to.chain, before: from.owner, after: to.owner }];
  },
  fault({ owner, pendingOwner }, { chain, after }) {
    if (pendingOwner === null) return `No transfer of ownership is pending on ${chain}.`;
    if (after === pendingOwner || after === owner) return null;
    return `Only ${pendingOwner} can claim ${chain}, or the owner to cancel.`;
  },
  sender: ({ owner, pendingOwner }, { after }) => (after === owner || after === pendingOwner ? after : null),
  headline: ({ before, after }) => (before === after ? "Cancel the transfer of ownership" : "Claim ownership"),
  describe(change) {
    if (change.before !== change.after) return inWords("claim ownership", change, String);
    return { subject: "ownership transfer", before: "pending", after: "cancelled", note: `${change.after} stays` };
  },
  undo: ({ chain, before, after }) =>
    before === null || before === after ? null : { kind: "owner", chain, before: after, after: before },
  fileEdit(change, desired, state) {
    const cancels = change.after === state.owner && desired.owner === state.pendingOwner;
    return cancels ? ["owner", change.after] : ownerRules.fileEdit(change, desired, state);
  },
};
