import type { Db } from "@/lib/db";
import type { Hex } from "@/lib/ntt/address";
import { messageOf } from "@/lib/ntt/problem";
import { fromStoredJson } from "@/lib/ntt/stored-json";
import { redactUrls } from "@/lib/runtime/log";
import { settings } from "@/lib/runtime/settings";
import { BUDGET_SPENT, budgetOf, spend } from "@/lib/tokens/budget";
import { connectionFor } from "@/lib/tokens/endpoints";
import { loadQueue, storeQueue, type QueueKey } from "@/lib/tokens/multisig-queues";
import type { Controller } from "..";
import type { OperationLog } from "../operation-log";
import type { Payload } from "../payload";
import { searchNewer, searchOlder, type Search, type Timelock, type TrackedOperation } from "../pending-operations";
import type { Standing } from "../progress";
import { scheduledBy } from "../scheduled";
import { allMultisigs, type Multisig } from "./multisigs";
import type { Pending, QueueSource } from "./source";

/** The operations that the console's own legs have scheduled, and still follow. */
async function ownIds(db: Db, { network, chain, address }: QueueKey): Promise<Set<Hex>> {
  const where = { network, chain, watched: true, progress: { contains: '"scheduled":' } };
  const rows = await db.leg.findMany({ where, select: { payload: true } });
  const batches = rows.flatMap(({ payload }) => scheduledBy(fromStoredJson<Payload>(payload)) ?? []);
  const here = batches.filter(({ timelock }) => timelock === address);
  return new Set(here.flatMap(({ operations }) => operations.map(({ id }) => id)));
}

const UNPROVEN = "Its calls are as the RPC's events give them, and could not be shown to hash to its id.";

function pendingOf(from: string, tracked: TrackedOperation, standing: Standing, longest: number): Pending {
  const { id, transaction: scheduledIn, release, cancel } = tracked;
  const fits = tracked.calls.reduce((length, { data }) => length + data.length, 0) <= longest;
  const [calls, hazards] = fits
    ? [tracked.calls, release ? [] : [UNPROVEN]]
    : [[], ["Its calls are too long to decode here."]];
  return {
    ...{ position: null, approvals: [], approved: true, calls, safeTxHash: null, creator: null, text: null },
    operation: { id, scheduledIn, ...standing, release: fits ? release : null, cancel },
    transaction: { from, calls, hazards, payload: null },
  };
}

function gapIn({ fromBlock, toBlock, behind, pruned }: Search): string | undefined {
  const older = pruned
    ? `The RPC has no logs from before block ${fromBlock}. To see older operations, add an endpoint that has.`
    : `The blocks before ${fromBlock} are still being searched.`;
  const gaps = [fromBlock > 0 && older, behind && `The blocks after ${toBlock} are still being searched.`];
  return gaps.filter(Boolean).join(" ") || undefined;
}

/** What waits in one kind of timelock. */
export function timelockQueue(kind: Controller["kind"], log: OperationLog): QueueSource {
  /** Takes one step of the search, and stores it. Null if it failed. */
  async function step(
    db: Db,
    queue: Multisig,
    search: (timelock: Timelock) => Promise<Search>,
  ): Promise<Search | null> {
    try {
      const connection = await connectionFor(db, queue);
      const content = await search({ connection, address: queue.address as Hex, log, state: queue.state });
      await storeQueue(db, queue, { content });
      return content;
    } catch (error) {
      await storeQueue(db, queue, { error: redactUrls(messageOf(error)) });
      return null;
    }
  }
  const newer = (db: Db, queue: Multisig): Promise<Search | null> =>
    step(db, queue, async (timelock) => searchNewer(timelock, (await loadQueue<Search>(db, queue)).content));
  const older = (db: Db, queue: Multisig, search: Search): Promise<unknown> =>
    step(db, queue, (timelock) => searchOlder(timelock, search));

  async function withinBudget(db: Db, queue: Multisig): Promise<void> {
    const budget = await budgetOf(db, queue);
    const ran = await spend(db, { budget, priority: "routine" }, () => newer(db, queue));
    if (!ran) return storeQueue(db, queue, { error: BUDGET_SPENT });
    const { content, error } = await loadQueue<Search>(db, queue);
    if (error === null && content && content.fromBlock > 0 && !content.pruned)
      await spend(db, { budget, priority: "history" }, () => older(db, queue, content));
  }

  return {
    positionName: "Operation",
    async load(db, queue, { longest }) {
      const [{ content, readAt, error }, own] = await Promise.all([loadQueue<Search>(db, queue), ownIds(db, queue)]);
      const entries = (content?.operations ?? []).flatMap((operation) =>
        operation.standing && !own.has(operation.id)
          ? pendingOf(queue.address, operation, operation.standing, longest)
          : [],
      );
      return { visible: true, readAt, error, entries, more: false, unsearched: content ? gapIn(content) : undefined };
    },
    async refresh(db, queue) {
      const search = await newer(db, queue);
      if (search && search.fromBlock > 0) await older(db, queue, search);
      return null;
    },
    job: () => ({
      name: `${kind}-queues`,
      everySeconds: () => 4 * settings().pollSeconds,
      async run(db) {
        const queues = (await allMultisigs(db)).filter(({ controller }) => controller.kind === kind);
        await Promise.all(queues.map((queue) => withinBudget(db, queue)));
      },
    }),
  };
}
