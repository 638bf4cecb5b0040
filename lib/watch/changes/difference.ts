import { traitsOf } from "@/lib/ntt/chains";
import { diffStates, settingOf } from "@/lib/ntt/changes/apply";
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

/** Whether the only news among the transceivers is that the RPC has helped to name some. */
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
    // What a transceiver held before it was added is part of its being added.
    return !("transceiver" in change) || findTransceiver(from, change.transceiver) !== null;
  };
  return [...changes.filter(isNews), ...diffControl(from, to)];
}

/** The settings on which two states disagree. Both ways are tried, as no change can unset a peer but a reorganisation can. */
export function differingKeys(a: ChainState, b: ChainState): Set<string> {
  return new Set([...differences(a, b), ...differences(b, a)].map(keyOf));
}
