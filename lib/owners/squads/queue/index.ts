import type { Payload } from "@/lib/owners/payload";
import type { Progress } from "@/lib/owners/progress";
import { allMultisigs, type Multisig } from "@/lib/owners/queue/multisigs";
import type { Pending, QueueSource } from "@/lib/owners/queue/source";
import type { Db } from "@/lib/db";
import type { Job } from "@/lib/db/job";
import type { SolanaCall } from "@/lib/ntt/call";
import { messageOf } from "@/lib/ntt/problem";
import { fromStoredJson } from "@/lib/ntt/stored-json";
import { newestActivity } from "@/lib/platforms/solana/client";
import { vaultAddress } from "@/lib/platforms/solana/squads-accounts";
import { memberActions } from "@/lib/platforms/solana/squads-config";
import { withoutMemos } from "@/lib/platforms/solana/tx/calls";
import { redactUrls } from "@/lib/runtime/log";
import { settings } from "@/lib/runtime/settings";
import { mapInTurns } from "@/lib/runtime/turns";
import { BUDGET_SPENT, budgetOf, spend } from "@/lib/tokens/budget";
import { connectionFor } from "@/lib/tokens/endpoints";
import { loadQueue, storeQueue, type QueueKey } from "@/lib/tokens/multisig-queues";
import { toBase58Message } from "../export";
import type { SquadsController } from "../kind";
import { compileMessage } from "../message";
import { pendingSquadsTransactions, type PendingSquadsTransaction } from "../pending";

/** What a multisig's queue was last read against, and when. */
type QueueLooks = Map<string, { basis: string; at: number }>;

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
  // A time lock can end, and a lookup table can grow, with no transaction that names the multisig.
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

/** Reads each Squads queue that may have changed since it was last read, within its chain's budget. */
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

export function squadsQueueJob(): Job {
  const looks: QueueLooks = new Map();
  return {
    name: "squads-queues",
    everySeconds: () => 4 * settings().pollSeconds,
    run: (db) => refreshSquadsQueues(db, looks),
  };
}

async function ownIndexes(db: Db, { network, chain, address }: QueueKey): Promise<Set<number>> {
  const rows = await db.leg.findMany({
    where: { network, chain, watched: true },
    select: { payload: true, progress: true },
  });
  return new Set(
    rows.flatMap((row) => {
      const payload = fromStoredJson<Payload>(row.payload);
      const ours = payload.authority === "squads" && payload.multisig === address;
      return ours ? (fromStoredJson<Progress>(row.progress).tracking.index ?? []) : [];
    }),
  );
}

/** Null where the calls need a signer beside the vault, or are too many for one message. */
function messageText({ multisig }: SquadsController, vaultIndex: number, calls: SolanaCall[]): string | null {
  try {
    const address = vaultAddress(multisig, vaultIndex);
    const message = compileMessage(address, calls);
    return toBase58Message({ authority: "squads", address, multisig, vaultIndex, message, cost: 0n });
  } catch {
    return null;
  }
}

function pendingOf(squads: SquadsController, pending: PendingSquadsTransaction): Pending {
  const { index, kind, status, approvals, creator, vaultIndex, calls, configChanges, hazards, stale } = pending;
  const common = { position: index, approvals, approved: status === "approved", calls, creator, safeTxHash: null };
  if (vaultIndex === null) {
    const [call] = calls;
    if (call && memberActions(call)) {
      const text = toBase58Message({ ...squads, authority: "squads", config: true, message: call.data, cost: 0n });
      return { ...common, transaction: { from: null, calls, hazards, payload: null }, membership: configChanges, text };
    }
    const own = configChanges.map((change) => `It changes the multisig itself. ${change}`);
    const transaction = { from: null, calls: [], hazards: own, payload: null };
    return { ...common, calls: [], transaction, membership: configChanges, text: null };
  }
  const from = vaultAddress(squads.multisig, vaultIndex);
  const message = "It was approved before the multisig's members or rules last changed, and can still be executed.";
  return {
    ...common,
    transaction: { from, calls: withoutMemos(calls), hazards, payload: null },
    warnings: stale ? [{ code: "approved-earlier", message }] : [],
    text: kind === "vault" ? messageText(squads, vaultIndex, calls) : null,
  };
}

export const squadsQueue: QueueSource<SquadsController> = {
  positionName: "Transaction",
  async load(db, multisig) {
    const [{ content, readAt, error }, own] = await Promise.all([
      loadQueue<PendingSquadsTransaction[]>(db, multisig),
      ownIndexes(db, multisig),
    ]);
    const others = (content ?? []).filter(({ index }) => !own.has(index));
    const entries = await mapInTurns(others, (pending) => pendingOf(multisig.controller, pending));
    return { visible: true, readAt, error, entries, more: false };
  },
  refresh: (db, multisig) => refreshSquadsQueue(db, multisig).then(() => null),
  claimed: ownIndexes,
  job: squadsQueueJob,
};
