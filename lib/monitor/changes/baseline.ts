import { withLock, type Db, type Tx } from "@/lib/db";
import type { PeerChain } from "@/lib/ntt/chains";
import { isPostdated } from "@/lib/ntt/same-state";
import type { ChainState } from "@/lib/ntt/state";
import { fromStoredJson, toStoredJson } from "@/lib/ntt/stored-json";
import type { Span } from "@/lib/platforms/history";
import { differences, differingKeys, keyOf, type Difference } from "./difference";
import { findUndone, type Undone } from "./reorg";
import { loadSeenChanges, lockName, placeOf, type WatchedChain, type Watched } from "./seen-change";
import { markUndone } from "./unexplained";

/** Starts watching a chain from this state, unless it is watched already. */
export async function startBaseline(db: Tx, place: WatchedChain, state: ChainState): Promise<void> {
  const data = { ...place, state: toStoredJson(state), since: new Date(), foundPeers: [] };
  await db.watchBaseline.createMany({ data, skipDuplicates: true });
}

function holdsPeer({ peers, transceivers }: ChainState, chain: string): boolean {
  return [peers, ...transceivers.map((item) => item.peers)].some((known) => chain in known);
}

async function forget(tx: Tx, place: WatchedChain, { seenChange, keys }: Undone): Promise<void> {
  const row = await tx.seenChange.findUnique({ where: { id: seenChange.id } });
  if (row === null) return;
  const kept = (key: string): boolean => !keys.includes(key);
  // After a reorg, the leg that explained a setting may explain it again when its transaction is mined again.
  const used = row.used.filter((id) => !keys.some((key) => id.endsWith(`/${key}`)));
  const data = { settings: row.settings.filter(kept), pending: row.pending.filter(kept), used };
  await tx.seenChange.update({ where: { id: row.id }, data });
  await markUndone(tx, { ...place, seenChangeId: row.id, keys });
}

/** The observations to record for a span. A setting undone by a reorg is compared with its earlier value. */
function news(span: Span, undone: Undone[], foundPeers: PeerChain[]): { before: ChainState; settings: string[] }[] {
  const wasThere = (difference: Difference): boolean =>
    "peerChain" in difference && foundPeers.some((peer) => peer === difference.peerChain);
  const taken = new Set<string>();
  const from = (before: ChainState, only?: string[]): { before: ChainState; settings: string[] } => {
    const settings = differences(before, span.after)
      .filter((difference) => !wasThere(difference))
      .map(keyOf)
      .filter((key) => !taken.has(key) && (only?.includes(key) ?? true));
    only?.forEach((key) => taken.add(key));
    return { before, settings };
  };
  const rolledBack = undone.map(({ seenChange, keys }) => from(seenChange.before, keys));
  return [...rolledBack, from(span.before)].filter(({ settings }) => settings.length > 0);
}

/** Advances a chain's baseline to a reading, and records any difference as an observation for the next poll. */
export async function advanceBaseline(db: Db, watched: Watched, after: ChainState): Promise<void> {
  const place = placeOf(watched);
  const row = await db.watchBaseline.findUnique({ where: { tokenSlug_chain: place } });
  if (row === null) return startBaseline(db, place, after);
  const before = fromStoredJson<ChainState>(row.state);
  // The config was corrected to name another manager, so the old baseline does not apply.
  const replaced = before.manager !== after.manager;
  if (!replaced && after.block < before.block && after.time <= before.time && !isPostdated(before, after)) return;

  const differs = !replaced && differingKeys(before, after).size > 0;
  const undone = differs ? await findUndone(watched, { before, after }, await loadSeenChanges(db, place)) : [];
  const seenChanges = differs ? news({ before, after }, undone, row.foundPeers as PeerChain[]) : [];
  const seenAt = new Date();
  await withLock(db, lockName(place), async (tx) => {
    const { count } = await tx.watchBaseline.updateMany({
      where: { ...place, revision: row.revision },
      data: {
        state: toStoredJson(after),
        since: after.block === before.block ? row.since : seenAt,
        foundPeers: row.foundPeers.filter((peer) => !holdsPeer(after, peer)),
        revision: { increment: 1 },
      },
    });
    // Another process got there first, and has recorded the same.
    if (count === 0) return;
    if (replaced) await tx.seenChange.deleteMany({ where: place });
    if (replaced) await tx.unexplainedChange.updateMany({ where: place, data: { open: [] } });
    for (const item of undone) await forget(tx, place, item);
    for (const { before: from, settings } of seenChanges) {
      const states = { before: toStoredJson(from), after: toStoredJson(after) };
      await tx.seenChange.create({
        data: { ...place, ...states, since: row.since, seenAt, settings, pending: settings, used: [] },
      });
    }
  });
}
