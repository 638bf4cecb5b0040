import { numberToHex, type RpcBlock } from "viem";
import { toUniversal, type Address, type Hex } from "@/lib/ntt/address";
import { getLogs, type MinedLog } from "@/lib/platforms/evm/logs";
import { RpcUnreachable, type Connection, type Rpc } from "@/lib/rpc/connection";
import { mergeTransfers } from "../merge";
import { siteOf } from "../site";
import type { Transfer } from "../transfer";
import { includesDeployment, managerSightings, PUBLISHED_TOPIC, publishedSightings, TRANSFER_TOPICS } from "./events";
import { readArrivals, readOutboundQueue, type ManagerAt } from "./queues";

/** Where a node's logs carry no time, this many of a range's newest blocks are fetched for theirs. */
const TIMED_BLOCKS = 40;

export interface Block {
  number: number;
  hash: Hex;
  time: number;
}

export async function getBlock({ rpc, chain }: Connection, at: number | "latest"): Promise<Block> {
  const tag = at === "latest" ? at : numberToHex(at);
  const block = await rpc.request<RpcBlock<"latest"> | null>("eth_getBlockByNumber", [tag, false]);
  if (block === null) throw new RpcUnreachable(`The RPC for ${chain} lags: it does not have block ${at}.`);
  return { number: Number(block.number), hash: block.hash, time: Number(block.timestamp) };
}

async function blockTimes(connection: Connection, logs: MinedLog[]): Promise<Map<bigint, number>> {
  const times = new Map(
    logs.flatMap((log) => (log.blockTimestamp ? [[log.blockNumber, Number(log.blockTimestamp)]] : [])),
  );
  const untimed = [...new Set(logs.flatMap(({ blockNumber }) => (times.has(blockNumber) ? [] : Number(blockNumber))))];
  const newest = untimed.sort((a, b) => b - a).slice(0, TIMED_BLOCKS);
  for (const { number, time } of await Promise.all(newest.map((block) => getBlock(connection, block)))) {
    times.set(BigInt(number), time);
  }
  return times;
}

/** Watches the log requests that pass, to learn how wide a range the provider takes. */
function observed(connection: Connection): { connection: Connection; limit(): number | null } {
  let widest = 0;
  let narrowestRefused = Infinity;
  const widths: number[] = [];
  const rpc: Rpc = {
    async request<T>(method: string, params?: readonly unknown[]) {
      if (method !== "eth_getLogs") return connection.rpc.request<T>(method, params);
      const [{ fromBlock, toBlock }] = params as [{ fromBlock: Hex; toBlock: Hex }];
      const width = Number(toBlock) - Number(fromBlock) + 1;
      try {
        const logs = await connection.rpc.request<T>(method, params);
        widths.push(width);
        return logs;
      } catch (error) {
        narrowestRefused = Math.min(narrowestRefused, width);
        throw error;
      }
    },
  };
  const limit = (): number | null => {
    for (const width of widths) if (width < narrowestRefused) widest = Math.max(widest, width);
    return narrowestRefused === Infinity ? null : Math.max(widest, 1);
  };
  return { connection: { ...connection, rpc }, limit };
}

export interface RangeResult {
  sightings: Transfer[];
  /** The time of the range's oldest dated log. */
  seenAt?: Date;
  logCount: number;
  /** The widest range that the provider took, if it refused a wider one. */
  limit: number | null;
  reachedDeployment: boolean;
}

/** Everything that a range of blocks says of a manager's transfers, with what its queues hold for them now. */
export async function readRange(
  at: ManagerAt,
  { cores, fromBlock, toBlock }: { cores: Address[]; fromBlock: number; toBlock: number },
): Promise<RangeResult> {
  const site = siteOf(at.state);
  const transceivers = site.transceivers.map(({ address }) => address);
  const { connection, limit } = observed(at.connection);
  const range = { fromBlock, toBlock };
  const [own, published] = await Promise.all([
    getLogs(connection, { address: [site.manager, ...transceivers], topics: [TRANSFER_TOPICS], ...range }),
    cores.length === 0
      ? []
      : getLogs(connection, { address: cores, topics: [PUBLISHED_TOPIC, transceivers.map(toUniversal)], ...range }),
  ]);
  const times = await blockTimes(at.connection, [...own, ...published]);
  const timeOf = ({ blockNumber }: MinedLog): number | null => times.get(blockNumber) ?? null;
  const logged = mergeTransfers([
    ...managerSightings(site, own, timeOf),
    ...publishedSightings(site, published, timeOf),
  ]);

  // The events name a queue entry and no more. Whether it still waits, and for how much, is in the manager's state.
  const [departures, arrivals] = await Promise.all([
    readOutboundQueue(
      at,
      logged.flatMap(({ departure: side }) => (side?.taken && !side.sent && !side.cancelled ? side.messageId : [])),
    ),
    readArrivals(
      at,
      logged.flatMap(({ arrival }) => (arrival && !arrival.delivered ? arrival.key : [])),
    ),
  ]);
  return {
    sightings: [
      ...logged,
      ...departures.map((departure) => ({ departure })),
      ...arrivals.map((arrival) => ({ arrival })),
    ],
    seenAt: times.size > 0 ? new Date([...times.values()].reduce((a, b) => Math.min(a, b)) * 1000) : undefined,
    logCount: own.length + published.length,
    limit: limit(),
    reachedDeployment: includesDeployment(site, own),
  };
}
