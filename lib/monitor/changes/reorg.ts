import type { ChainState } from "@/lib/ntt/state";
import { historyFor } from "@/lib/platforms";
import type { Span } from "@/lib/platforms/history";
import { differences, differingKeys, keyOf } from "./difference";
import { findOrigins } from "./origin";
import type { SeenChange, Watched } from "./seen-change";

/** Settings in an observation whose change was undone by a reorg. */
export interface Undone {
  seenChange: SeenChange;
  keys: string[];
}

/** Where no past state can be read, a reading that the next one contradicts is real only if a transaction made it. */
async function withoutTransaction(watched: Watched, { seenChange, keys }: Undone): Promise<string[]> {
  const unconfirmed = differences(seenChange.before, seenChange.after).filter(
    (difference) => keys.includes(keyOf(difference)) && seenChange.pending.includes(keyOf(difference)),
  );
  const origins = await findOrigins(watched, seenChange, unconfirmed);
  return unconfirmed.filter((_, i) => origins[i] === null).map(keyOf);
}

/**
 * Distinguishes a reorg from a deliberate revert. When a recently changed setting changes again, this reads its value
 * at the last reading's block. If that is the earlier value, the last reading came from an abandoned fork.
 */
export async function findUndone(watched: Watched, { before, after }: Span, recent: SeenChange[]): Promise<Undone[]> {
  const moved = differingKeys(before, after);
  const suspects = recent
    .map((seenChange) => ({ seenChange, keys: seenChange.settings.filter((key) => moved.has(key)) }))
    .filter(({ keys }) => keys.length > 0);
  if (suspects.length === 0) return [];

  const { connection, desired } = watched;
  const { stateAt } = await historyFor(after.chain);
  let truth: ChainState | null = after;
  if (stateAt && after.block > before.block)
    truth = await stateAt(connection, { desired, block: before.block, like: before });
  // If the past state is unknown, report a change: a false alarm costs less than a missed one.
  if (truth === null) return [];

  const forked = differingKeys(before, truth);
  const undone: Undone[] = [];
  // Newest first. A setting that has moved several times is rolled back to the last point at which it held this value.
  const later = new Map<string, SeenChange[]>();
  for (const { seenChange, keys } of suspects.toReversed()) {
    const unlike = differingKeys(seenChange.before, truth);
    const unproven = stateAt ? keys : await withoutTransaction(watched, { seenChange, keys });
    for (const key of keys.filter((item) => forked.has(item))) {
      const lost = [...(later.get(key) ?? []), seenChange];
      later.set(key, lost);
      if (unproven.includes(key) && unlike.has(key)) continue;
      forked.delete(key);
      if (unproven.includes(key)) undone.push(...lost.map((item) => ({ seenChange: item, keys: [key] })));
    }
  }
  return recent.flatMap((seenChange) => {
    const keys = undone.flatMap((item) => (item.seenChange === seenChange ? item.keys : []));
    return keys.length > 0 ? [{ seenChange, keys }] : [];
  });
}
