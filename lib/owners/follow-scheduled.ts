import type { RpcTransactionReceipt } from "viem";
import { checksumAddress, type Hex } from "@/lib/ntt/address";
import type { ChainState } from "@/lib/ntt/state";
import { logPages } from "@/lib/platforms/evm/history/logs";
import type { Connection } from "@/lib/rpc/connection";
import type { LegProgress, Progress } from "./progress";
import { standingOf, statusOf } from "./standing";
import type { Operation, OperationStatus, Scheduled } from "./wrapper";

/** Blocks this recent may be reorganised, so they are searched again. */
const REORG_DEPTH = 256;
/** The getter or the chain's state already says how an operation ended, so its transaction is not worth a long search. */
const MOST_PAGES = 20;

interface Look {
  batch: Scheduled;
  state: ChainState;
  /** Whether the state shows the leg's changes. */
  applied: boolean;
  /** The leg at the last look, and what its owner says now of the transaction that scheduled the batch. */
  previous: LegProgress;
  progress: Progress;
}

interface Outcome {
  status: Exclude<OperationStatus, "gone">;
  transaction?: NonNullable<Progress["transaction"]>;
}

async function receiptOf({ rpc }: Connection, id: string | undefined): Promise<RpcTransactionReceipt | null> {
  return id === undefined ? null : rpc.request("eth_getTransactionReceipt", [id]);
}

function endingIn(receipt: RpcTransactionReceipt | null, { id, endings, release }: Operation): Outcome | null {
  if (receipt === null) return null;
  const own = receipt.logs.filter(
    ({ address, topics }) => address.toLowerCase() === release.to.toLowerCase() && topics[1] === id,
  );
  const event = own.map(({ topics }) => topics[0]).find((topic) => topic === endings.done || topic === endings.unset);
  const transaction = { id: receipt.transactionHash, sender: checksumAddress(receipt.from) };
  return event ? { status: event === endings.done ? "done" : "unset", transaction } : null;
}

/** The first release or cancellation after the leg scheduled an operation. A later one ends another leg's copy of it. */
async function findEnding(connection: Connection, operation: Operation, look: Look): Promise<Outcome | null> {
  const { batch, previous, progress } = look;
  const known = endingIn(await receiptOf(connection, previous.ending?.id), operation);
  if (known) return known;
  const [start, toBlock] = await Promise.all([
    receiptOf(connection, progress.transaction?.id),
    connection.rpc.request<Hex>("eth_blockNumber").then(Number),
  ]);
  if (start === null) return null;
  const [block, position] = [Number(start.blockNumber), Number(start.transactionIndex)];
  const fromBlock = Math.max(block, (previous.tracking.scheduledThrough ?? 0) - REORG_DEPTH);
  const { done, unset } = operation.endings;
  const filter = { address: batch.timelock, topics: [[done, unset], operation.id], fromBlock, toBlock };
  let pages = 0;
  for await (const { logs } of logPages(connection, filter)) {
    const first = logs.find((log) => Number(log.blockNumber) > block || log.transactionIndex >= position);
    if (first) return endingIn(await receiptOf(connection, first.transactionHash), operation);
    if (++pages === MOST_PAGES) break;
  }
  return null;
}

async function outcomeOf(connection: Connection, operation: Operation, look: Look): Promise<Outcome> {
  const { previous, applied } = look;
  const now = await statusOf(connection, operation.status);
  // A cancelled operation can be scheduled again under the same id, so only the same end time shows that it is this one.
  if (typeof now === "object" && now.readyAt === previous.scheduled?.readyAt) return { status: now };
  const ending = await findEnding(connection, operation, look).catch((error: unknown) => {
    // The state may be from just before the release, so it cannot show a cancellation.
    if (now === "gone" && !applied) throw error;
    return null;
  });
  if (ending !== null) return ending;
  if (now !== "gone") return { status: now };
  const wasDone = previous.phase === "executed" && previous.ending !== undefined;
  return { status: applied || wasDone ? "done" : "unset" };
}

/** Follows what a leg has scheduled in a timelock, which is only half of executing it. */
export async function followScheduled(connection: Connection, look: Look): Promise<LegProgress> {
  const { batch, state, previous, progress } = look;
  const outcomes = await Promise.all(batch.operations.map((operation) => outcomeOf(connection, operation, look)));
  const times = outcomes.flatMap(({ status }) => (typeof status === "object" ? status.readyAt : []));
  if (times.length === 0) {
    const cancelled = outcomes.find(({ status }) => status === "unset");
    const ending = (cancelled ?? outcomes.at(-1))?.transaction ?? null;
    return { ...progress, phase: cancelled ? "cancelled" : "executed", ending };
  }
  const scheduled = await standingOf(connection, { batch, state, times });
  if (times.length === outcomes.length)
    return { ...progress, tracking: { ...progress.tracking, scheduledThrough: state.block }, scheduled };
  // The search for those that have left must keep starting from before they did.
  const tracking = { ...progress.tracking, scheduledThrough: previous.tracking.scheduledThrough };
  const fault = "Some of its calls have left the timelock without the others.";
  return { ...progress, tracking, scheduled: { ...scheduled, due: false, fault } };
}
