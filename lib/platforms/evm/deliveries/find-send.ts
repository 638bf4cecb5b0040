import { parseAbi } from "viem";
import type { Hex } from "@/lib/ntt/address";
import { absent, type DeliveryReader, type Managed, type SendQuery, type SendResult } from "@/lib/platforms/deliveries";
import { RpcUnreachable } from "@/lib/rpc/connection";
import { limitOf } from "@/lib/rpc/limits";
import { evmClient } from "../client";
import { CHUNKS_PER_PAGE, getLogs, logPages } from "../history/logs";
import { getBlock } from "../read";
import { includesDeployment } from "../transfers/events";
import { readOutboundQueue, type ManagerAt } from "../transfers/queues";
import { sendFilter, usesIn, type Use } from "./sends";

// A provider that has dropped old logs may answer with none, so no message is absent merely because it was not found.
// It is absent when its id is unused, or is seen to belong to something else, or when every id has been accounted for.

const sequenceAbi = parseAbi(["function nextMessageSequence() view returns (uint64)"]);

const SPAN = { first: 2_000, growth: 4, most: 2_000_000 };
/** One answer takes no longer than this. The next question goes on from where it stopped. */
const SEARCH_MS = 4_000;

const STILL_QUEUED = absent("the transfer with its id still waits in the outbound queue");
const NO_DIGEST: SendResult = { is: "unsure", reason: "a transfer that may be this one left no message to compare" };

/** What one endpoint has shown of the blocks from `low` up to `top`. */
interface History {
  top: { block: number; hash: Hex };
  low: number;
  span: number;
  uses: Map<Hex, Use>;
}

/** What some uses prove of a message, if anything. */
function verdictOf(uses: Map<Hex, Use>, { claim, matches }: SendQuery): SendResult | null {
  const isIt = (use: Use): boolean => use.is === "sent" && use.digest !== null && matches(use.digest);
  if (claim === null) return [...uses.values()].some(isIt) ? { is: "sent" } : null;
  const use = uses.get(claim.messageId);
  if (use?.is === "cancelled") return absent("the transfer with its id was cancelled", true);
  if (use?.is !== "sent") return null;
  if (use.digest === null) return NO_DIGEST;
  return isIt(use) ? { is: "sent" } : absent("the transfer with its id is another one", true);
}

/** For a message whose id is not known, once none of these uses is it. */
async function verdictOfAll(at: ManagerAt, uses: Map<Hex, Use>, count: bigint): Promise<SendResult | null> {
  if (BigInt(uses.size) < count) return null;
  const queued = [...uses].flatMap(([id, use]) => (use.is === "queued" ? id : []));
  if ((await readOutboundQueue(at, queued)).length < queued.length) return null;
  if ([...uses.values()].some((use) => use.is === "sent" && use.digest === null)) return NO_DIGEST;
  return absent(`it is none of the ${count.toLocaleString("en")} transfers that the manager has taken`);
}

/** Looks for a message among what a manager has sent, through one endpoint. */
export class SendFinder {
  #history: History | null = null;
  #searching: Promise<unknown> = Promise.resolve();

  async find(managed: Managed, query: SendQuery): ReturnType<DeliveryReader["findSend"]> {
    const { block, time, hash } = await getBlock(managed.connection, "latest");
    return { result: await this.#find({ ...managed, block }, hash, query), head: { block, time } };
  }

  async #find(at: ManagerAt, hash: Hex, query: SendQuery): Promise<SendResult> {
    const { connection, state, block } = at;
    const { claim, near } = query;
    for (const hint of near.filter((each) => each <= block)) {
      const logs = await getLogs(connection, { ...sendFilter(at), fromBlock: hint, toBlock: hint });
      const verdict = verdictOf(new Map(await usesIn(at, logs)), query);
      if (verdict) return verdict;
    }
    const manager = { address: state.manager as Hex, abi: sequenceAbi, blockNumber: BigInt(block) } as const;
    const count = await evmClient(connection).readContract({ ...manager, functionName: "nextMessageSequence" });
    if (claim && BigInt(claim.messageId) >= count) return absent("no transfer has been given its id");
    if (claim && (await readOutboundQueue(at, [claim.messageId])).length > 0) return STILL_QUEUED;

    const deadline = Date.now() + SEARCH_MS;
    const search = this.#searching.then(() => this.#search(at, { query, hash, count, deadline }));
    this.#searching = search.catch(() => undefined);
    return search;
  }

  /** What has been read so far, brought up to the head. It starts afresh if those blocks were replaced, or are far back. */
  async #historyAt(at: ManagerAt, hash: Hex): Promise<History> {
    const { connection, block } = at;
    const known = this.#history;
    const gap = block - (known?.top.block ?? 0);
    const isNear = gap <= Math.min(SPAN.most, limitOf(connection, "logBlocks") * CHUNKS_PER_PAGE * 4);
    // A search that waited its turn may have an older head than the one before it.
    const top = known && isNear ? await getBlock(connection, known.top.block).catch(() => null) : null;
    if (known === null || top?.hash !== known.top.hash) {
      return (this.#history = { top: { block, hash }, low: block + 1, span: SPAN.first, uses: new Map() });
    }
    if (gap <= 0) return known;
    const logs = await getLogs(connection, { ...sendFilter(at), fromBlock: known.top.block + 1, toBlock: block });
    for (const [id, use] of await usesIn(at, logs)) known.uses.set(id, use);
    return Object.assign(known, { top: { block, hash } });
  }

  async #search(
    at: ManagerAt,
    { query, hash, count, deadline }: { query: SendQuery; hash: Hex; count: bigint; deadline: number },
  ): Promise<SendResult> {
    const history = await this.#historyAt(at, hash);
    const { uses } = history;
    for (;;) {
      const verdict = verdictOf(uses, query) ?? (query.claim ? null : await verdictOfAll(at, uses, count));
      if (verdict) {
        // Blocks that were replaced while they were being read prove nothing.
        const isSound = (await getBlock(at.connection, history.top.block)).hash === history.top.hash;
        return isSound ? verdict : { is: "unsure", reason: "it is being reorganised" };
      }
      if (history.low === 0) break;
      if (Date.now() > deadline) return { is: "unsure", reason: "its history is still being searched" };
      await readOlder(at, history);
    }
    this.#history = null;
    throw new RpcUnreachable("The RPC does not show all that the manager has sent.");
  }
}

async function readOlder(at: ManagerAt, history: History): Promise<void> {
  const { low, span, uses } = history;
  const filter = { ...sendFilter(at), fromBlock: Math.max(low - span, 0), toBlock: low - 1 };
  // Some providers time out on a range that is too wide, and do not say so.
  history.span = Math.ceil(span / SPAN.growth);
  const { value: page } = await logPages(at.connection, filter, { newestFirst: true }).next();
  for (const [id, use] of (await usesIn(at, page?.logs ?? [])).reverse()) if (!uses.has(id)) uses.set(id, use);
  history.low = !page || includesDeployment(at.state, page.logs) ? 0 : page.fromBlock;
  history.span = Math.min((low - history.low) * SPAN.growth, SPAN.most);
}
