import type { RpcTransactionReceipt } from "viem";
import { checksumAddress, type Hex } from "@/lib/ntt/address";
import type { ChainState } from "@/lib/ntt/state";
import { logPages } from "@/lib/platforms/evm/history/logs";
import type { Connection } from "@/lib/rpc/connection";
import type { LegProgress, Progress } from "./progress";
import type { Scheduled } from "./wrapper";

/** Blocks this recent may be reorganised, so they are searched again. */
const REORG_DEPTH = 256;
/** The getter already says how the batch ended, so its transaction is not worth a long search. */
const MOST_PAGES = 20;

interface Look {
  batch: Scheduled;
  state: ChainState;
  /** The leg at the last look, and what its owner says now of the transaction that scheduled the batch. */
  previous: LegProgress;
  progress: Progress;
}

interface Ending {
  status: keyof Scheduled["endings"];
  transaction: NonNullable<Progress["transaction"]>;
}

async function receiptOf({ rpc }: Connection, id: string | undefined): Promise<RpcTransactionReceipt | null> {
  return id === undefined ? null : rpc.request("eth_getTransactionReceipt", [id]);
}

function endingIn(receipt: RpcTransactionReceipt | null, { timelock, endings }: Scheduled): Ending | null {
  if (receipt === null) return null;
  const logs = receipt.logs.filter(({ address }) => address.toLowerCase() === timelock.toLowerCase());
  const logged = (wanted: Hex[]): boolean => logs.some(({ topics }) => wanted.every((topic, i) => topics[i] === topic));
  const status = logged(endings.unset) ? "unset" : logged(endings.done) ? "done" : null;
  return status && { status, transaction: { id: receipt.transactionHash, sender: checksumAddress(receipt.from) } };
}

/** The first release or cancellation after the leg scheduled its batch. A later one ends another leg's copy of it. */
async function findEnding(connection: Connection, { batch, previous, progress }: Look): Promise<Ending | null> {
  const known = endingIn(await receiptOf(connection, previous.ending?.id), batch);
  if (known) return known;
  const [start, toBlock] = await Promise.all([
    receiptOf(connection, progress.transaction?.id),
    connection.rpc.request<Hex>("eth_blockNumber").then(Number),
  ]);
  if (start === null) return null;
  const [block, position] = [Number(start.blockNumber), Number(start.transactionIndex)];
  const fromBlock = Math.max(block, (previous.tracking.scheduledThrough ?? 0) - REORG_DEPTH);
  const { done, unset } = batch.endings;
  const filter = { address: batch.timelock, topics: [[done[0], unset[0]], done[1]], fromBlock, toBlock };
  let pages = 0;
  for await (const { logs } of logPages(connection, filter)) {
    const first = logs.find((log) => Number(log.blockNumber) > block || log.transactionIndex >= position);
    if (first) return endingIn(await receiptOf(connection, first.transactionHash), batch);
    if (++pages === MOST_PAGES) break;
  }
  return null;
}

/** Follows a batch that a leg has scheduled in a timelock, which is only half of executing it. */
export async function followScheduled(connection: Connection, look: Look): Promise<LegProgress> {
  const { batch, state, previous, progress } = look;
  const { to, data } = batch.status.call;
  const now = batch.status.from(await connection.rpc.request("eth_call", [{ to, data }, "latest"]));
  // A cancelled batch can be scheduled again under the same id, so only the same end time shows that it is this one.
  const unchanged = typeof now === "object" && now.readyAt === previous.scheduled?.readyAt;
  const ending = unchanged ? null : await findEnding(connection, look).catch(() => null);
  const status = ending?.status ?? now;
  if (typeof status === "string") {
    return { ...progress, phase: status === "done" ? "executed" : "cancelled", ending: ending?.transaction ?? null };
  }
  const tracking = { ...progress.tracking, scheduledThrough: state.block };
  return { ...progress, tracking, scheduled: { ...status, due: status.readyAt <= state.time } };
}
