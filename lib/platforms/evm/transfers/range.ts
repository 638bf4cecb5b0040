import { toUniversal, type Hex } from "@/lib/ntt/address";
import { chainContextOf } from "@/lib/ntt/transfers/chain-context";
import { mergeTransfers } from "@/lib/ntt/transfers/merge";
import type { Transfer } from "@/lib/ntt/transfers/transfer";
import type { Connection } from "@/lib/rpc/connection";
import { evmClient } from "../client";
import { getLogs, logPages, type BlockRange, type MinedLog } from "../history/logs";
import { getBlock } from "../read";
import { receiverAbi } from "./abi";
import {
  includesDeployment,
  managerObservations,
  PUBLISHED_TOPIC,
  publishedObservations,
  SENT_TOPIC,
  TRANSFER_TOPICS,
} from "./events";
import { readArrivals, readCancelled, readOutboundQueue, type ManagerAt } from "./queues";

/** Where a node's logs carry no time, this many of a range's newest blocks are fetched for theirs. */
const TIMED_BLOCKS = 40;

async function blockTimes(connection: Connection, logs: MinedLog[]): Promise<Map<bigint, number>> {
  const times = new Map(
    logs.flatMap((log) => (log.blockTimestamp ? [[log.blockNumber, Number(log.blockTimestamp)]] : [])),
  );
  const untimed = [...new Set(logs.flatMap(({ blockNumber }) => (times.has(blockNumber) ? [] : Number(blockNumber))))];
  const newest = untimed.sort((a, b) => b - a).slice(0, TIMED_BLOCKS);
  for (const { block, time } of await Promise.all(newest.map((at) => getBlock(connection, at)))) {
    times.set(BigInt(block), time);
  }
  return times;
}

/** Each transceiver names its own core, so no setting can make the scan miss what is sent. */
export async function publishedLogs({ connection, state }: ManagerAt, own: MinedLog[]): Promise<MinedLog[]> {
  // The manager logs each transfer that it sends, so a core has nothing to add in any other block.
  const blocks = own.filter(({ topics }) => topics[0] === SENT_TOPIC).map(({ blockNumber }) => Number(blockNumber));
  const [fromBlock, toBlock] = [blocks[0], blocks.at(-1)];
  const transceivers = chainContextOf(state).transceivers.map(({ address }) => address as Hex);
  if (fromBlock === undefined || toBlock === undefined || transceivers.length === 0) return [];
  const client = evmClient(connection);
  const cores = transceivers.map((address) =>
    client.readContract({ address, abi: receiverAbi, functionName: "wormhole" }),
  );
  const address = [...new Set(await Promise.all(cores))];
  return getLogs(connection, { address, topics: [PUBLISHED_TOPIC, transceivers.map(toUniversal)], fromBlock, toBlock });
}

/** The blocks that were read, and what they showed. */
export interface RangeResult extends BlockRange {
  observations: Transfer[];
  /** The time of the range's oldest dated log. */
  seenAt?: Date;
  logCount: number;
  reachedDeployment: boolean;
}

/**
 * Everything that some blocks say of a manager's transfers, with what its queues hold for them now. It reads as much
 * of the range as the provider gives in one round trip, from its newest or its oldest end.
 */
export async function readRange(at: ManagerAt, range: BlockRange, newestFirst: boolean): Promise<RangeResult> {
  const chainContext = chainContextOf(at.state);
  const known = at.state.transceivers.filter(({ type }) => type !== "other");
  const address = [chainContext.manager, ...known.map((transceiver) => transceiver.address)];
  const page = await logPages(at.connection, { address, topics: [TRANSFER_TOPICS], ...range }, { newestFirst }).next();
  const { logs: own, ...blocks } = page.value ?? { logs: [], ...range };
  const published = await publishedLogs(at, own);
  const times = await blockTimes(at.connection, [...own, ...published]);
  const timeOf = ({ blockNumber }: MinedLog): number | null => times.get(blockNumber) ?? null;
  const logged = mergeTransfers([
    ...managerObservations({ ...chainContext, decimals: at.state.token.decimals }, own, timeOf),
    ...publishedObservations(chainContext, published, timeOf),
  ]);

  // The events name a queue entry and no more. Whether it still waits, and for how much, is in the manager's state.
  const [departures, cancelled, arrivals] = await Promise.all([
    readOutboundQueue(
      at,
      logged.flatMap(({ departure: side }) => (side?.taken && !side.sent && !side.cancelled ? side.messageId : [])),
    ),
    readCancelled(at, logged),
    readArrivals(
      at,
      logged.flatMap(({ arrival }) => (arrival && !arrival.delivered ? arrival.key : [])),
    ),
  ]);
  return {
    ...blocks,
    observations: [
      ...logged,
      ...[...departures, ...cancelled].map((departure) => ({ departure })),
      ...arrivals.map((arrival) => ({ arrival })),
    ],
    seenAt: times.size > 0 ? new Date([...times.values()].reduce((a, b) => Math.min(a, b)) * 1000) : undefined,
    logCount: own.length + published.length,
    reachedDeployment: includesDeployment(chainContext, own),
  };
}
