import type { Address } from "../address";
import { traitsOf } from "../chains";
import type { DesiredChain } from "../deployment";
import type { ChainState } from "../state";
import { UNDO_ORDER, type FileEdit, type Risk, type Setting } from "./kind";
import { asIs, byOwner } from "./shared";

export const NOBODY: Address = `0x${"0".repeat(40)}`;

/** A role given to the zero address is held by nobody. */
export function holderOf(address: Address): Address | null {
  return /^0x0+$/.test(address) ? null : address;
}

export const showHolder = (address: string): string => holderOf(address) ?? "nobody";

export function withOwner(state: ChainState, owner: Address): ChainState {
  return { ...state, owner, pendingOwner: null, transceivers: state.transceivers.map((old) => ({ ...old, owner })) };
}

/** What the manager's pauser and a transceiver's have in common. */
export const pauserRules = {
  fault: ({ chain }: ChainState): string | null =>
    traitsOf(chain).ntt.hasPausers
      ? null
      : `NTT on ${chain} has no pauser: only the owner can pause. Leave the pauser out.`,
  risk: ({ after }: { after: Address }): Risk => (holderOf(after) === null ? "loosens" : "neutral"),
  toJson: asIs,
  undo: <C extends Setting<string, Address>>(change: C): C => ({
    ...change,
    before: change.after,
    after: change.before ?? NOBODY,
  }),
};

/** What a transfer of ownership and its claim have in common. */
export const ownerRules = {
  current: byOwner,
  risk: ({ before, after }: Setting<string, Address>): Risk => (before === after ? "tightens" : "permanent"),
  toJson: asIs,
  undoOrder: (): number => UNDO_ORDER.ownership,
  fileFields: (): string[] => ["owner", "console.multisigs"],
  // A new owner is always written: it is how a pending transfer is known to be wanted.
  fileEdit: ({ after }: { after: Address }, desired: DesiredChain, state: ChainState): FileEdit | null =>
    after === state.owner || after === desired.owner ? null : ["owner", after],
};
