import type { Address } from "../address";
import type { PeerChain } from "../chains";
import { findTransceiver, knownTransceiver } from "../transceivers";
import type { ChainState } from "../state";
import type { Kind, Risk } from "./kind";
import { kinds } from "./kinds";

/** One change to a deployment. Plans, proposals, decoded transactions, alerts and audit entries all use this type. */
export type Change = Parameters<(typeof kinds)[keyof typeof kinds]["apply"]>[1];

export type ChangeKind = Change["kind"];

export type ChangeOf<Name extends ChangeKind> = Extract<Change, { kind: Name }>;

/** The rules of a change's own kind. */
export function kindOf(change: Change): Kind<Change> {
  return kinds[change.kind] as Kind<Change>;
}

export function peerChainOf(change: Change): PeerChain | undefined {
  return "peerChain" in change ? change.peerChain : undefined;
}

/** Whether this change is caused by the one before it, and so needs no call of its own. */
export function isSideEffect(change: Change | undefined): boolean {
  return change !== undefined && "sideEffect" in change && change.sideEffect === true;
}

/** What the chain holds now for the setting that a change is made to: the change's right `before`. */
export const currentValue = (state: ChainState, change: Change): Change["before"] =>
  kindOf(change).current(state, change) as Change["before"];

/** The state after one change. */
export const step = (state: ChainState, change: Change): ChainState => kindOf(change).apply(state, change);

/** The address that must make a change, or null where the chain does not expose it. */
export const senderOf = (state: ChainState, change: Change): Address | null => kindOf(change).sender(state, change);

/** A change's risk level. Where the state or the `before` is not known, it assumes the riskier case. */
export const riskOf = (change: Change, state?: ChainState): Risk => kindOf(change).risk(change, state);

/** Why the contracts could not make a change from this state, or null if they could. */
export function changeFault(state: ChainState, change: Change): string | null {
  if (change.chain !== state.chain) return `This change is for ${change.chain}, not ${state.chain}.`;
  const find = change.kind === "transceiver-peer" ? knownTransceiver : findTransceiver;
  if ("transceiver" in change && find(state, change.transceiver) === null) {
    return `${change.transceiver} is not an enabled transceiver on ${state.chain}.`;
  }
  return kindOf(change).fault(state, change);
}
