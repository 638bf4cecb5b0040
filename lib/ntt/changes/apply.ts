import { compareAmounts, type Amount } from "../amount";
import { findTransceiver } from "../transceivers";
import { entriesOf, type ChainState } from "../state";
import { currentValue, isSideEffect, kindOf, peerChainOf, step, type Change, type ChangeOf } from "./change";
import type { Kind } from "./kind";
import { kinds } from "./kinds";
import { sharesCall } from "./limit";

/** What the chain would hold after these changes, side effects included. */
export function applyChanges(state: ChainState, changes: Change[]): ChainState {
  const after = changes.reduce(step, state);
  const zero = { units: 0n, decimals: state.token.decimals };
  const inbound = { ...after.inbound };
  for (const [chain] of entriesOf(after.peers)) inbound[chain] ??= { limit: zero, capacity: zero };
  return { ...after, inbound };
}

function isAmount(value: object): value is Amount {
  return "units" in value;
}

function sameValue(a: unknown, b: unknown): boolean {
  if (typeof a !== "object" || typeof b !== "object" || a === null || b === null) return a === b;
  if (isAmount(a) && isAmount(b)) return compareAmounts(a, b) === 0;
  const [left, right] = [a as Record<string, unknown>, b as Record<string, unknown>];
  // Calldata holds no code hash, so a hash that was never read is left out of the comparison.
  const unread = (key: string): boolean => key === "codeHash" && (left[key] === null || right[key] === null);
  // `ignored` tells of the manager and not of the change, and an earlier release stored changes without it.
  return Object.keys({ ...a, ...b }).every(
    (key) => key === "ignored" || unread(key) || sameValue(left[key], right[key]),
  );
}

/** Whether two lists hold the same changes in the same order, `before` included. Amounts compare by value. */
export function sameChanges(a: Change[], b: Change[]): boolean {
  return a.length === b.length && a.every((change, i) => sameValue(change, b[i]));
}

function sideEffectOf(state: ChainState, change: Change): ChangeOf<"threshold"> | null {
  const after = change.kind === "transceiver-remove" ? step(state, change).threshold : state.threshold;
  if (after === state.threshold) return null;
  return { kind: "threshold", chain: state.chain, before: state.threshold, after, sideEffect: true };
}

function withBefore(state: ChainState, change: Change): Change {
  // `currentValue` answers in the type of the change that it is asked about.
  return kindOf(change).resolve?.(state, change) ?? ({ ...change, before: currentValue(state, change) } as Change);
}

/** Re-pointing a peer has to repeat the inbound limit, which is no change where it stays as it is. */
function repeatsLimit(state: ChainState, previous: Change | undefined, change: Change): boolean {
  return sharesCall(previous, change) && previous?.before !== null && holds(state, change);
}

/** A Safe's call to add or remove an owner has to give a threshold, which is no change either where it stays. */
const repeatsThreshold = (state: ChainState, change: Change): boolean => "restated" in change && holds(state, change);

/**
 * Prepares decoded or form changes for review: fills in each `before`, lists side effects, and drops a value
 * that is only repeated. A plan's changes are returned unchanged.
 */
export function resolveChanges(state: ChainState, changes: Change[]): Change[] {
  const resolved: Change[] = [];
  let current = state;
  for (const change of changes) {
    if (isSideEffect(change) || repeatsLimit(current, resolved.at(-1), change)) continue;
    if (repeatsThreshold(current, change)) continue;
    const sideEffect = sideEffectOf(current, change);
    resolved.push(withBefore(current, change), ...(sideEffect ? [sideEffect] : []));
    current = step(current, change);
  }
  return resolved;
}

export interface StaleChange {
  change: Change;
  /** What the chain holds in place of the change's `before`. */
  now: Change["before"];
}

/** The changes whose `before` no longer holds, and any side effect that was not there at the review. */
export function staleChanges(state: ChainState, changes: Change[]): StaleChange[] {
  const stale: StaleChange[] = [];
  let [previous, current] = [state, state];
  for (const [i, change] of changes.entries()) {
    // The removal has already made its side effect.
    const now = currentValue(isSideEffect(change) ? previous : current, change);
    if (!sameValue(change.before, now)) stale.push({ change, now });
    const sideEffect = isSideEffect(changes[i + 1]) ? null : sideEffectOf(current, change);
    if (sideEffect) stale.push({ change: { ...sideEffect, before: sideEffect.after }, now: sideEffect.before });
    [previous, current] = [current, step(current, change)];
  }
  return stale;
}

const leavesTrace = (change: Change): boolean => kindOf(change).leavesTrace?.(change) ?? true;

function holds(state: ChainState, change: Change): boolean {
  return kindOf(change).holds?.(state, change) ?? sameValue(currentValue(state, change), change.after);
}

/** Names the setting that a change is made to, within its chain. */
export function settingOf(change: Change): string {
  const shared = kindOf(change).setting?.(change);
  if (shared !== undefined) return shared;
  const contract = "transceiver" in change ? change.transceiver : "contract" in change ? change.contract : "";
  return [change.kind, contract, peerChainOf(change), "flag" in change ? change.flag : ""].join(" ");
}

/** The changes that a state does not show. Of several to one setting only the last counts; those that leave no trace are left out. */
export function unappliedChanges(state: ChainState, changes: Change[]): Change[] {
  const last = new Map(changes.filter(leavesTrace).map((change) => [settingOf(change), change]));
  const onRemoved = (change: Change): boolean =>
    "transceiver" in change &&
    findTransceiver(state, change.transceiver) === null &&
    last.get(`transceiver ${change.transceiver}`)?.kind === "transceiver-remove";
  return [...last.values()].filter((change) => !onRemoved(change) && !holds(state, change));
}

/** Whether a state shows the effect of these changes. False where none of them leaves a trace to confirm. */
export function isApplied(state: ChainState, changes: Change[]): boolean {
  return changes.some(leavesTrace) && unappliedChanges(state, changes).length === 0;
}

/** The changes that lead from one reading of a chain to another. Capacity, supply and balances are not settings. */
export function diffStates(from: ChainState, to: ChainState): Change[] {
  const changed = (settings: Change[]): Change[] =>
    unappliedChanges(from, settings).map((change) => withBefore(from, change));
  return (Object.values(kinds) as Kind<Change>[]).flatMap((kind) => kind.diff(from, to, changed));
}
