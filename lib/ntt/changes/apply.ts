import { compareAmounts, rescale, type Amount } from "../amount";
import { platformOf } from "../chains";
import { peerChainOf, type Change, type ChangeOf } from "./change";
import { trimLimit } from "../limits";
import { findTransceiver } from "../sender";
import { entriesOf, type ChainState } from "../state";
import { currentValue, holderOf, step } from "./step";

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
  // Calldata does not hold a code hash, so one that was never read contradicts nothing.
  const unread = (key: string): boolean => key === "codeHash" && (left[key] === null || right[key] === null);
  return Object.keys({ ...a, ...b }).every((key) => unread(key) || sameValue(left[key], right[key]));
}

/** Whether two lists hold the same changes in the same order, `before` included. Amounts compare by value. */
export function sameChanges(a: Change[], b: Change[]): boolean {
  return a.length === b.length && a.every((change, i) => sameValue(change, b[i]));
}

function isSideEffect(change: Change | undefined): boolean {
  return change?.kind === "threshold" && change.sideEffect === true;
}

function sideEffectOf(state: ChainState, change: Change): ChangeOf<"threshold"> | null {
  const after = change.kind === "transceiver-remove" ? step(state, change).threshold : state.threshold;
  if (after === state.threshold) return null;
  return { kind: "threshold", chain: state.chain, before: state.threshold, after, sideEffect: true };
}

function withBefore(state: ChainState, change: Change): Change {
  if (change.kind === "transceiver-add" || change.kind === "transceiver-remove") return change;
  const isLimit = change.kind === "outbound-limit" || change.kind === "inbound-limit";
  const after = (isLimit && rescale(change.after, state.token.decimals)) || change.after;
  // `currentValue` answers in the type of the change that it is asked about.
  return { ...change, before: currentValue(state, change), after } as Change;
}

/** Re-pointing a peer has to repeat the inbound limit, which is no change where it stays as it is. */
function repeatsLimit(state: ChainState, previous: Change | undefined, change: Change): boolean {
  if (change.kind !== "inbound-limit" || previous?.kind !== "manager-peer") return false;
  return previous.peerChain === change.peerChain && previous.before !== null && holds(state, change);
}

/**
 * Turns what a decoder or a form gave into what a reviewer should read: each `before` filled in, side effects listed,
 * and a repeated inbound limit left out. A plan comes back as it went in.
 */
export function resolveChanges(state: ChainState, changes: Change[]): Change[] {
  const resolved: Change[] = [];
  let current = state;
  for (const change of changes) {
    if (isSideEffect(change) || repeatsLimit(current, resolved.at(-1), change)) continue;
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

/** A broadcast, a Solana upgrade and an unrecognised call leave nothing that a reading could confirm. */
function leavesTrace(change: Change): boolean {
  if (change.kind === "upgrade") return platformOf(change.chain) === "evm";
  return change.kind !== "broadcast" && change.kind !== "unrecognized";
}

function holds(state: ChainState, change: Change): boolean {
  const now = currentValue(state, change);
  switch (change.kind) {
    case "outbound-limit":
    case "inbound-limit": {
      const { decimals } = state.token;
      // A manager with no rate limiting may not even store the limit that comes with a peer.
      return (
        state.rateLimitSeconds === 0 ||
        sameValue(now ?? { units: 0n, decimals }, trimLimit(state.chain, change.after, decimals))
      );
    }
    case "pauser":
    case "transceiver-pauser":
      return now === holderOf(change.after);
    case "owner":
      if (state.pendingOwner === change.after) return true;
      return now === change.after && state.transceivers.every(({ owner }) => owner === null || owner === now);
    case "claim-owner":
      return now === change.after && (change.before !== change.after || state.pendingOwner === null);
    case "minter":
      return change.after === state.manager ? state.token.minting?.managerCanMint === true : now === change.after;
    default:
      return sameValue(now, change.after);
  }
}

/** Names the setting that a change is made to, within its chain. */
export function settingOf(change: Change): string {
  if (change.kind === "transceiver-add") return `transceiver ${change.after}`;
  if (change.kind === "transceiver-remove") return `transceiver ${change.before}`;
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
