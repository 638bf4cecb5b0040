import type { NttFeature } from "@/lib/platforms/traits";
import type { Address } from "../address";
import { traitsOf, type Chain } from "../chains";
import type { ChainState, Transceiver } from "../state";
import { knownTransceiver } from "../transceivers";
import { versionNeeded } from "../versions";
import type { FileEdit, JsonValue, OnTransceiver, Remark, Risk, Setting, Wording } from "./kind";

/** For a kind that has nothing to list. */
export const none = (): never[] => [];

/** For values that are JSON already. */
export const asIs = (value: JsonValue): JsonValue => value;

export const info = (message: string): Remark => ({ tone: "info", message });
export const warn = (message: string): Remark => ({ tone: "warn", message });

export const byOwner = (state: ChainState): Address => state.owner;

export function byTransceiverOwner(state: ChainState, { transceiver }: OnTransceiver): Address | null {
  if (!traitsOf(state.chain).ntt.transceiversHaveOwners) return state.owner;
  return knownTransceiver(state, transceiver)?.owner ?? null;
}

/** Undoes a change by setting the old value again. */
export function swapped<C extends Setting<string, unknown>>(change: C): C | null {
  return change.before === null ? null : { ...change, before: change.after, after: change.before };
}

export function inWords<T>(
  subject: string,
  change: { before: T | null; after: T },
  show: (value: T) => string,
): Wording {
  return { subject, before: change.before === null ? null : show(change.before), after: show(change.after) };
}

export function byDirection(direction: number): Risk {
  if (direction === 0) return "neutral";
  return direction > 0 ? "loosens" : "tightens";
}

export function withTransceiver(
  state: ChainState,
  address: Address,
  edit: (old: Transceiver) => Partial<Transceiver>,
): ChainState {
  const edited = (list: Transceiver[]): Transceiver[] =>
    list.map((old) => (old.address === address ? { ...old, ...edit(old) } : old));
  const { transceivers, unregistered } = state;
  return { ...state, transceivers: edited(transceivers), ...(unregistered && { unregistered: edited(unregistered) }) };
}

/** A field that the file leaves out is unmanaged, and stays so. */
export function editOf<T extends FileEdit[1]>(field: string, old: T | undefined, value: T): FileEdit | null {
  return old === undefined || old === value ? null : [field, value];
}

export function needsUpgrade(state: ChainState, feature: NttFeature, action: string): string | null {
  const needed = versionNeeded(state, feature);
  return needed && `NTT ${state.version} on ${state.chain} cannot ${action}. Upgrade it to ${needed} first.`;
}

/** The risk of a change that can be undone only on a manager with this feature. */
export const finalWithout =
  (feature: NttFeature) =>
  ({ chain }: { chain: Chain }, state?: ChainState): Risk =>
    versionNeeded(state ?? { chain }, feature) === null ? "loosens" : "permanent";
