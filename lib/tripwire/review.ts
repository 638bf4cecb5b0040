import type { Db } from "@/lib/db";
import type { Chain } from "@/lib/ntt/chains";
import { budgetOf, spend } from "@/lib/tokens/budget";
import { transferOf } from "@/lib/transfers/store";
import { reasonOf } from "./cases";
import { evidenceKey } from "./evidence";
import type { Guard } from "./guard";
import type { Post } from "./post";
import { Recent } from "./recent";

const DELIVERED_MS = 7 * 86_400_000;
const NEWEST = 500;
const PER_PASS = 5;

/**
 * Judges the stored arrivals whose send the scan of transfers has not seen: those from before guarding began, or from
 * blocks that were passed over. It takes those that are still held, and the last week's deliveries.
 */
export class Review {
  readonly #done = new Recent<string, true>(50_000);

  async run(db: Db, guard: Guard): Promise<void> {
    for (const post of guard.posts.values()) if (post.arrivals.isIdle) await this.#review(db, guard, post);
  }

  async #review(db: Db, { guarded, posts }: Guard, { guard, arrivals }: Post): Promise<void> {
    const { token, tripped } = guarded;
    const { chain, state, deliveries } = guard;
    const { progress } = guard.guarded;
    if (progress === null) return;
    const OR = [
      { stage: { in: ["attesting", "queued-inbound"] } },
      { stage: "delivered", at: { gt: new Date(Date.now() - DELIVERED_MS) } },
    ];
    const swept = { lte: progress.checkpoint.block };
    const where = { tokenSlug: token, toChain: chain, departureId: null, arrivalBlock: swept, OR };
    const listed = await db.transfer.findMany({ where, orderBy: { at: "desc" }, take: NEWEST, select: { id: true } });
    const ids = listed.flatMap(({ id }) => (this.#done.has(id) ? [] : id)).slice(0, PER_PASS);
    if (ids.length === 0) return;

    const budget = await budgetOf(db, state);
    await spend(db, { budget, priority: "history" }, async () => {
      for (const row of await db.transfer.findMany({ where: { id: { in: ids } } })) {
        const { arrival } = transferOf(row);
        const isManaged = arrival?.from === undefined || posts.has(arrival.from as Chain);
        if (arrival && isManaged && !tripped.includes(evidenceKey("unbacked-delivery", state, arrival.key))) {
          const found = await deliveries.transactionsOf({ connection: guard.connection, state }, arrival);
          // One that a sweep has found may yet pause, which it could not if it were reported as history first.
          if (progress.waiting.some(({ transaction }) => found.includes(transaction))) continue;
          for (const transaction of found) arrivals.examine(transaction, { isReview: true });
        }
        this.#done.set(row.id, true);
      }
    }).catch(reasonOf);
  }
}
