import { withLock, type Db } from "@/lib/db";
import type { Origin } from "@/lib/platforms/history";
import { raiseAlert } from "@/lib/alerts/queue";
import { isPause } from "@/lib/ntt/plan";
import { differences, keyOf, sentenceOf, type Difference } from "./difference";
import { explainer } from "./explain";
import { findOrigins } from "./origin";
import { loadSeenChanges, lockName, placeOf, type SeenChange, type Watched } from "./seen-change";
import { closeOverridden, recordUnexplained } from "./unexplained";

function byTransaction(found: Difference[], origins: (Origin | null)[]): [Origin | null, Difference[]][] {
  const ids = [...new Set(origins.map((origin) => origin?.id))];
  return ids.map((id) => [
    origins.find((origin) => origin?.id === id) ?? null,
    found.filter((_, i) => origins[i]?.id === id),
  ]);
}

async function judge(db: Db, watched: Watched, seenChange: SeenChange): Promise<void> {
  const { token } = watched;
  const place = placeOf(watched);
  const verdictOn = await explainer(db, watched, seenChange);
  const judged = await Promise.all(
    differences(seenChange.before, seenChange.after)
      .filter((difference) => seenChange.pending.includes(keyOf(difference)))
      .map(async (difference) => ({ difference, verdict: await verdictOn(difference) })),
  );
  const thatAre = (is: string): Difference[] =>
    judged.flatMap(({ difference, verdict }) => (verdict.is === is ? [difference] : []));
  const [explained, unexplained] = [thatAre("explained"), thatAre("unexplained")];
  const pending = thatAre("waiting").map(keyOf);
  if (pending.length === seenChange.pending.length) return;
  const origins = await findOrigins(watched, seenChange, unexplained);

  await withLock(db, lockName(place), async (tx) => {
    const used = judged.flatMap(({ verdict }) => (verdict.is === "explained" ? verdict.by : []));
    const { count } = await tx.seenChange.updateMany({
      where: { id: seenChange.id, pending: { equals: seenChange.pending } },
      data: { pending, used: [...seenChange.used, ...used] },
    });
    if (count === 0) return;
    for (const [origin, changes] of byTransaction(unexplained, origins)) {
      await recordUnexplained(tx, { token, seenChange, origin, changes });
    }
    await closeOverridden(tx, { ...place, seenChangeId: seenChange.id, keys: explained.map(keyOf) });
    const pause = explained.find(isPause);
    if (pause === undefined) return;
    await raiseAlert(tx, {
      key: `pause ${seenChange.id}`,
      causes: ["pause"],
      // It was proposed, or the press has paged already.
      severity: "info",
      title: `${token.name} is paused on ${place.chain}`,
      lines: [sentenceOf(pause), "Inbound and queued transfers stop too."],
      path: `/tokens/${token.slug}`,
      token: token.slug,
      chain: place.chain,
    });
  });
}

/**
 * Explains or reports earlier polls' observations, up to `through`. Waiting one poll gives a reorg time to settle, and
 * the console time to notice its own executions.
 */
export async function judgeSeenChanges(db: Db, watched: Watched, through: number): Promise<void> {
  for (const seenChange of await loadSeenChanges(db, placeOf(watched), { pending: true })) {
    if (seenChange.id <= through) await judge(db, watched, seenChange);
  }
}
