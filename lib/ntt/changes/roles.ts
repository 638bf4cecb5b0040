import type { Address } from "../address";
import { traitsOf } from "../chains";
import type { DesiredChain } from "../deployment";
import type { ChainState } from "../state";
import {
  UNDO_ORDER,
  type Appointment,
  type FileEdit,
  type Remark,
  type RemarkContext,
  type Risk,
  type Setting,
} from "./kind";
import { asIs, byOwner, info, warn } from "./shared";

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
  appoints: ({ after }: { after: Address }): Appointment => ({ role: "pauser", address: after }),
  risk: ({ after }: { after: Address }): Risk => (holderOf(after) === null ? "loosens" : "neutral"),
  toJson: asIs,
  undo: <C extends Setting<string, Address>>(change: C): C => ({
    ...change,
    before: change.after,
    after: change.before ?? NOBODY,
  }),
};

function ownerRemarks({ kind, after }: Setting<string, Address>, context: RemarkContext): Remark[] {
  const { state, end } = context;
  if (after === state.owner) return [];
  const remarks = [context.introduceOwner(after)];
  const { ownerMustClaim, transceiversHaveOwners } = traitsOf(state.chain).ntt;
  if (ownerMustClaim && kind === "owner") {
    remarks.push(info("It takes two steps. Until the new owner claims, the old one rules, and can cancel."));
  }
  if (!transceiversHaveOwners && state.transceivers.some(({ address }) => address !== state.manager)) {
    remarks.push(warn("The upgrade authority of a standalone transceiver does not move. Move it with the Solana CLI."));
  }
  const pausers = [end.pauser, ...end.transceivers.map(({ pauser }) => pauser)];
  const stayed = [state.pauser, ...state.transceivers.map(({ pauser }) => pauser)].filter(
    (pauser, i) => pauser !== null && pauser !== after && pauser === pausers[i],
  );
  for (const pauser of new Set(stayed)) {
    const isKey = pauser !== null && context.isSingleKey(pauser);
    remarks.push((isKey ? warn : info)(`Pausers do not move with ownership: ${pauser} stays a pauser.`));
  }
  if (state.token.minting?.admin === state.owner) {
    remarks.push(
      warn(
        `The token's own admin does not move: ${state.owner} still decides who mints. Hand that over with the token's tools.`,
      ),
    );
  }
  return remarks;
}

/** What a transfer of ownership and its claim have in common. */
export const ownerRules = {
  current: byOwner,
  remarks: ownerRemarks,
  risk: ({ before, after }: Setting<string, Address>): Risk => (before === after ? "tightens" : "permanent"),
  toJson: asIs,
  undoOrder: (): number => UNDO_ORDER.ownership,
  fileFields: (): string[] => ["owner", "console.multisigs"],
  // Always write a new owner to the file: that is how the console knows that a pending transfer is intended.
  fileEdit: ({ after }: { after: Address }, desired: DesiredChain, state: ChainState): FileEdit | null =>
    after === state.owner || after === desired.owner ? null : ["owner", after],
};
