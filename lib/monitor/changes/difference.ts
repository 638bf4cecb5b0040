import { traitsOf } from "@/lib/ntt/chains";
import { applyChanges, diffStates, settingOf, unappliedChanges } from "@/lib/ntt/changes/apply";
import type { Change } from "@/lib/ntt/changes/change";
import { describeChange } from "@/lib/ntt/changes/describe";
import { findTransceiver } from "@/lib/ntt/transceivers";
import type { ChainState } from "@/lib/ntt/state";
import { diffControl, type ControlChange } from "./control";

/** Anything that the watcher can see change between two readings. */
export type Difference = Change | ControlChange;

export const isChange = (difference: Difference): difference is Change => difference.kind !== "control";

export const isControl = (difference: Difference): difference is ControlChange => difference.kind === "control";

/** Names the setting that differs, within its chain. */
export function keyOf(difference: Difference): string {
  if (isChange(difference)) return settingOf(difference);
  return ["control", difference.address, difference.setting, difference.item].join(" ");
}

export function sentenceOf(difference: Difference, symbol?: string | null): string {
  if (isChange(difference)) return describeChange(difference, { symbol }).sentence;
  const { chain, holder, address, subject, before, after } = difference;
  return `${chain}: ${holder} ${address}, ${subject} ${before === null ? "" : `${before} `}→ ${after}`;
}

/** Whether the transceivers differ only in that the RPC has now identified some that were unknown. */
function onlyNamed(changes: Change[]): boolean {
  const removed = changes.filter((change) => change.kind === "transceiver-remove");
  const added = changes.filter((change) => change.kind === "transceiver-add");
  return (
    removed.length === added.length &&
    removed.every(({ chain, before }) => traitsOf(chain).readings.isPlaceholder(before))
  );
}

export function differences(from: ChainState, to: ChainState): Difference[] {
  const changes = diffStates(from, to);
  const named = onlyNamed(changes);
  const isNews = (change: Change): boolean => {
    if (change.kind === "transceiver-add" || change.kind === "transceiver-remove") return !named;
    // A newly added transceiver's existing settings are not separate changes.
    return !("transceiver" in change) || findTransceiver(from, change.transceiver) !== null;
  };
  return [...changes.filter(isNews), ...diffControl(from, to)];
}

/** The settings on which two states differ. It compares both ways: no change can unset a peer, but a reorg can. */
export function differingKeys(a: ChainState, b: ChainState): Set<string> {
  return new Set([...differences(a, b), ...differences(b, a)].map(keyOf));
}

/** Whether applying these changes to the earlier reading gives a setting the value that the later one shows. */
export function brings(
  { before, after }: { before: ChainState; after: ChainState },
  changes: Change[],
  difference: Difference,
): boolean {
  // A Solana upgrade has no implementation address to compare, so any upgrade matches.
  if (isControl(difference) && difference.setting === "program") {
    return changes.some((change) => change.kind === "upgrade" && change.contract === difference.address);
  }
  const key = keyOf(difference);
  const own = changes.filter((change) => settingOf(change) === key);
  if (own.length > 0) return unappliedChanges(after, own).length === 0;
  return !differences(applyChanges(before, changes), after).some((left) => keyOf(left) === key);
}
