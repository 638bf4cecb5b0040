import { fromUniversal, type Hex } from "@/lib/ntt/address";
import type { Amount } from "@/lib/ntt/amount";
import { chainOfId } from "@/lib/ntt/chains";
import type { ChainState } from "@/lib/ntt/state";
import type { Arrival, Departure, Mark, Transfer } from "@/lib/ntt/transfers/transfer";
import type { Connection } from "@/lib/rpc/connection";
import { rpcReason } from "@/lib/rpc/reason";
import { evmClient } from "../client";
import { queueAbi } from "./abi";

/** A manager at a fixed block, so that a lagging node fails instead of reporting an empty queue. */
export interface ManagerAt {
  connection: Connection;
  state: ChainState;
  block: number;
}

/** Keeps each answer under the 24 kB that a deployless call may return. */
const CALL_DATA_BYTES = 1_200;

const unpack = (packed: bigint): Amount => ({ units: packed >> 8n, decimals: Number(packed & 0xffn) });

/** Calls one getter for each argument. `T` is what the getter returns. */
async function readEach<T>(
  { connection, state, block }: ManagerAt,
  functionName: string,
  keys: unknown[],
): Promise<T[]> {
  if (keys.length === 0) return [];
  const results = await evmClient(connection).multicall({
    contracts: keys.map((key) => ({ address: state.manager as Hex, abi: queueAbi, functionName, args: [key] })),
    allowFailure: false,
    deployless: true,
    batchSize: CALL_DATA_BYTES,
    blockNumber: BigInt(block),
  });
  return results as T[];
}

interface InboundEntry {
  amount: bigint;
  txTimestamp: bigint;
  recipient: Hex;
}

/** The variant without rate limits has no queues, and its getters revert. */
const hasQueues = ({ state }: ManagerAt): boolean => state.rateLimitSeconds > 0;

/** Those of these messages that wait in the outbound queue. */
export async function readOutboundQueue(at: ManagerAt, messageIds: Hex[]): Promise<Departure[]> {
  const { chain, rateLimitSeconds } = at.state;
  type Entry = InboundEntry & { recipientChain: number; sender: Hex };
  const entries = await readEach<Entry>(at, "getOutboundQueuedTransfer", hasQueues(at) ? messageIds.map(BigInt) : []);
  return messageIds.flatMap((messageId, i) => {
    const entry = entries[i];
    if (!entry?.txTimestamp) return [];
    const to = chainOfId(entry.recipientChain);
    return {
      ...{ chain, messageId, to, sender: entry.sender },
      amount: unpack(entry.amount),
      recipient: fromUniversal(to, entry.recipient),
      releaseAt: Number(entry.txTimestamp) + rateLimitSeconds,
    };
  });
}

/** Nodes with little history keep the state of 128 blocks. */
const STATE_BLOCKS = 100;
const MOST_CANCELLED = 5;

/** Where lately cancelled transfers were going, which no log says. Each costs a call, so only a few are looked up. */
export async function readCancelled(at: ManagerAt, logged: Transfer[]): Promise<Departure[]> {
  const recent = logged.flatMap(({ departure: side }) =>
    side?.cancelled && side.taken && side.taken.block >= at.block - STATE_BLOCKS
      ? { block: side.taken.block, messageId: side.messageId }
      : [],
  );
  const found = recent.slice(-MOST_CANCELLED).map(({ block, messageId }) =>
    readOutboundQueue({ ...at, block }, [messageId]).catch((error: unknown) => {
      if (rpcReason(error) === null) throw error;
      return [];
    }),
  );
  return (await Promise.all(found)).flat();
}

/** Where each message stands on the receiving manager. */
export async function readArrivals(at: ManagerAt, digests: string[]): Promise<Arrival[]> {
  const { chain, rateLimitSeconds } = at.state;
  const [attestations, executed, entries] = await Promise.all([
    readEach<number>(at, "messageAttestations", digests),
    readEach<boolean>(at, "isMessageExecuted", digests),
    readEach<InboundEntry>(at, "getInboundQueuedTransfer", hasQueues(at) ? digests : []),
  ]);
  const seen: Mark = { block: at.block, time: null, transaction: null };
  return digests.map((key, i): Arrival => {
    const entry = entries[i];
    // A queued message counts as executed already.
    if (entry?.txTimestamp) {
      const releaseAt = Number(entry.txTimestamp) + rateLimitSeconds;
      const queued = { amount: unpack(entry.amount), recipient: entry.recipient, releaseAt, delayed: true };
      return { chain, key, ...queued, received: seen, redeemed: seen };
    }
    if (executed[i]) return { chain, key, received: seen, redeemed: seen, delivered: seen };
    return attestations[i] ? { chain, key, received: seen } : { chain, key };
  });
}
