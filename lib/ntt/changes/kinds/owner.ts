import { ownerAt } from "@/lib/owners";
import type { Address } from "@/lib/ntt/address";
import { findTraits, traitsOf } from "@/lib/ntt/chains";
import type { Kind, Setting } from "../kind";
import { holderOf, ownerRules, showHolder, withOwner } from "../roles";
import { byOwner, inWords, swapped } from "../shared";

/** Moves the manager's ownership, and its transceivers' with it. */
export const owner: Kind<Setting<"owner", Address>> = {
  ...ownerRules,
  holds(state, { after }) {
    if (state.pendingOwner === after) return true;
    return state.owner === after && state.transceivers.every((item) => item.owner === null || item.owner === after);
  },
  apply: (state, { chain, after }) =>
    traitsOf(chain).ntt.ownerMustClaim ? { ...state, pendingOwner: after } : withOwner(state, after),
  diff(from, to) {
    const [was, after] = traitsOf(to.chain).ntt.ownerMustClaim
      ? [from.pendingOwner, to.pendingOwner]
      : [from.owner, to.owner];
    return after === null || after === was ? [] : [{ kind: "owner", chain: to.chain, before: from.owner, after }];
  },
  fault(state, { after }) {
    if (holderOf(after) === null) return "The zero address cannot be the owner: nobody could run the manager again.";
    const { mistaken } = ownerAt(state.controllers, after);
    return mistaken
      ? `${after} is ${mistaken.description}, which can sign nothing. Name its vault, ${mistaken.vault}.`
      : null;
  },
  orderFault(state, { chain, after }, { next }) {
    if (!next || after === state.owner || traitsOf(chain).ntt.ownerMustClaim) return null;
    return `The change of owner on ${chain} must come last: after it, the old owner can do nothing.`;
  },
  sender: byOwner,
  appoints: ({ after }) => ({ role: "owner", address: after }),
  holderInFile: (desired) => desired.owner,
  describe(change) {
    const { chain, before, after } = change;
    if (before === after) return { subject: "owner of every transceiver", before: null, after };
    const note = findTraits(chain)?.ntt.ownerMustClaim ? "pending until claimed" : "pausers are set separately";
    return { ...inWords("owner", change, showHolder), note };
  },
  undo(change) {
    if (change.before === null || !traitsOf(change.chain).ntt.ownerMustClaim) return swapped(change);
    // The transfer is still pending, and the owner cancels it by claiming.
    return { ...change, kind: "claim-owner", after: change.before };
  },
};
