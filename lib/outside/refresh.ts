import { pendingSquadsTransactions, type PendingSquadsTransaction } from "@/lib/authorities/squads/pending";
import type { Db } from "@/lib/db";
import { messageOf } from "@/lib/ntt/problem";
import { newestActivity } from "@/lib/platforms/solana/activity";
import { redactUrls } from "@/lib/runtime/log";
import { refreshSafeQueue } from "@/lib/safe-service/queue";
import { listServices } from "@/lib/safe-service/settings";
import { BUDGET_SPENT, budgetOf, spend } from "@/lib/tokens/budget";
import type { TokenConfig } from "@/lib/tokens/config";
import { connectionFor } from "@/lib/tokens/endpoints";
import { loadQueue, storeQueue } from "@/lib/tokens/multisig-queues";
import { refreshObservation } from "@/lib/tokens/readings";
import { allMultisigs, multisigsIn, type Multisig } from "./multisigs";
import { exchangeSignatures } from "./service-sync";

/** What a multisig's queue was last read against, and when. */
export type QueueLooks = Map<string, { basis: string; at: number }>;

/** A node's list of transactions may lag or have gaps, so a queue is read this often whatever the list says. */
const REREAD_MS = 30 * 60_000;

async function readQueue(db: Db, multisig: Multisig, looks: QueueLooks): Promise<PendingSquadsTransaction[]> {
  const { network, chain, address, controller } = multisig;
  if (controller.kind !== "squads") return [];
  const connection = await connectionFor(db, multisig);
  const key = [network, chain, address].join();
  const last = looks.get(key);
  looks.delete(key);
  // Each creation, vote and execution names the multisig.
  const newest = await newestActivity(connection, address);
  const basis = `${controller.transactionIndex} ${newest?.signature}`;
  const isSame = newest !== null && last?.basis === basis && Date.now() - last.at < REREAD_MS;
  const { content } = await loadQueue<PendingSquadsTransaction[]>(db, multisig);
  // A time lock ends, and a lookup table grows, without one.
  const holds = isSame && content?.every(({ lockedUntil, hazards }) => lockedUntil === null && hazards.length === 0);
  const pending = holds && content ? content : await pendingSquadsTransactions(connection, controller);
  looks.set(key, { basis, at: holds ? last.at : Date.now() });
  return pending;
}

async function refreshSquadsQueue(db: Db, multisig: Multisig, looks: QueueLooks = new Map()): Promise<void> {
  const result = await readQueue(db, multisig, looks).then(
    (content) => ({ content }),
    (error: unknown) => ({ error: redactUrls(messageOf(error)) }),
  );
  await storeQueue(db, multisig, result);
}

/** Reads each Squads queue that may have changed since `looks`, within its chain's budget. */
export async function refreshSquadsQueues(db: Db, looks?: QueueLooks): Promise<void> {
  const squads = (await allMultisigs(db)).filter(({ controller }) => controller.kind === "squads");
  await Promise.all(
    squads.map(async (multisig) => {
      const share = { budget: await budgetOf(db, multisig), priority: "routine" } as const;
      const ran = await spend(db, share, () => refreshSquadsQueue(db, multisig, looks));
      if (!ran) await storeQueue(db, multisig, { error: BUDGET_SPENT });
    }),
  );
}

/** Reads the queue of each of a token's multisigs now. Gives the reasons why a Safe's could not be read. */
export async function refreshQueues(db: Db, token: TokenConfig): Promise<string[]> {
  const reasons = await Promise.all(
    multisigsIn(await refreshObservation(db, token)).map(async (multisig) => {
      const { network, chain, controller } = multisig;
      if (controller.kind === "squads") return refreshSquadsQueue(db, multisig).then(() => []);
      if ((await listServices(db, multisig)).length === 0) return [];
      const reason = await refreshSafeQueue(db, { network, chain, safe: controller, need: "asked" });
      await exchangeSignatures(db, multisig);
      return reason === null ? [] : [`${chain}: ${reason}`];
    }),
  );
  return [...new Set(reasons.flat())];
}
