import { encodeFunctionData, erc20Abi, numberToHex, toEventSelector } from "viem";
import type { Hex } from "@/lib/ntt/address";
import type { Cursor, Excess, Managed, Sweep } from "@/lib/platforms/deliveries";
import { optional } from "@/lib/rpc/connection";
import { limitOf } from "@/lib/rpc/limits";
import { CHUNKS_PER_PAGE, getLogs, isTooOld, type BlockRange, type MinedLog } from "../history/logs";
import { getBlock } from "../read";
import { isFrom, managerObservations } from "../transfers/events";
import { isPaying, payoutsIn, payoutTopics } from "./payouts";

const MOST_BLOCKS = 2_000;
/** A gap that takes more sweeps than this is passed over, so that new blocks do not wait behind old ones. */
const MOST_SWEEPS_BEHIND = 50;
/** How far back a reorganisation is read again, and how much is read after a gap. */
const RECENT_BLOCKS = 64;

/** The events of a change to a peer, a transceiver, the threshold, an implementation or an owner. */
const SETTINGS_TOPICS = [
  "PeerUpdated(uint16,bytes32,uint8,bytes32,uint8)",
  "SetWormholePeer(uint16,bytes32)",
  "AxelarChainIdSet(uint16,string,string)",
  "TransceiverAdded(address,uint256,uint8)",
  "TransceiverRemoved(address,uint8)",
  "ThresholdChanged(uint8,uint8)",
  "Upgraded(address)",
  "OwnershipTransferred(address,address)",
].map((signature) => toEventSelector(signature));

type Block = Awaited<ReturnType<typeof getBlock>>;

/** What is locked or minted at a block. Null where the node no longer has that block's state. */
async function heldAt({ connection, state }: Managed, block: number): Promise<bigint | null> {
  const data =
    state.mode === "locking"
      ? encodeFunctionData({ abi: erc20Abi, functionName: "balanceOf", args: [state.manager as Hex] })
      : encodeFunctionData({ abi: erc20Abi, functionName: "totalSupply" });
  const call = [{ to: state.token.address, data }, numberToHex(block)];
  const answer = await optional(connection.rpc.request<Hex>("eth_call", call));
  return answer === null || answer === "0x" ? null : BigInt(answer);
}

/** Mints and unlocks that the manager did not announce, and any rise in supply that the token did not even log. */
async function excessesIn(
  managed: Managed,
  { range, logs, before, after }: { range: BlockRange; logs: MinedLog[]; before: bigint | null; after: Cursor },
): Promise<Excess[]> {
  const { connection, state } = managed;
  if (logs.length === 0 && before !== null && before === after.held) return [];
  const paid = await getLogs(connection, { address: state.token.address, topics: payoutTopics(state), ...range });
  const payouts = payoutsIn(state, [...logs, ...paid]);
  const unannounced = payouts.flatMap(({ log, units, recipient, cause }) => {
    const [block, time] = [Number(log.blockNumber), Number(log.blockTimestamp ?? after.time)];
    const excess = { fromBlock: block, toBlock: block, time, units, recipient, transaction: log.transactionHash };
    return cause === null && units > 0n ? excess : [];
  });
  // A manager that pays in another way, such as by unwrapping the token, leaves its amounts unknown.
  const isAllLogged = logs.filter((log) => isPaying(state, log)).length === payouts.length;
  if (unannounced.length > 0 || !isAllLogged) return unannounced;

  const logged = payouts.reduce((sum, { units }) => sum + units, 0n);
  const unlogged = (from: bigint | null): bigint =>
    from === null || after.held === null ? 0n : (after.held - from) * (state.mode === "locking" ? -1n : 1n) - logged;
  if (unlogged(before) <= 0n) return [];
  // The remembered amount may be of a block that has since been replaced.
  const units = unlogged(await heldAt(managed, range.fromBlock - 1));
  return units > 0n ? [{ ...range, time: after.time, units, transaction: null, recipient: null }] : [];
}

async function readRange(
  managed: Managed,
  range: BlockRange,
  { head, before }: { head: Block; before: bigint | null },
) {
  const { connection, state } = managed;
  const address = [state.manager, ...state.transceivers.map((transceiver) => transceiver.address)];
  // The hash comes before the logs: a reorganisation between the two then shows at the next sweep.
  const { block, time, hash } = range.toBlock === head.block ? head : await getBlock(connection, range.toBlock);
  const [all, held] = await Promise.all([getLogs(connection, { address, ...range }), heldAt(managed, block)]);
  const logs = all.filter((log) => isFrom(log, state.manager));
  const cursor = { block, time, hash, held, isExact: true };
  const seen = managerObservations(state, logs);
  const marks = seen.flatMap(({ arrival: side }) => side?.received ?? side?.redeemed ?? side?.delivered ?? []);
  const setting = all.findLast(({ topics }) => SETTINGS_TOPICS.includes(topics[0] as Hex));
  return {
    cursor,
    arrivals: [...new Set(marks.flatMap(({ transaction }) => transaction ?? []))],
    sends: seen.flatMap(({ departure: side }) =>
      side?.sent ? { messageId: side.messageId, block: side.sent.block } : [],
    ),
    excesses: await excessesIn(managed, { range, logs, before, after: cursor }),
    settingsAt: setting && Number(setting.blockNumber),
    isBehind: block < head.block,
  } satisfies Sweep;
}

/** Reads the blocks after a cursor, and reads the recent ones again when they have been replaced. */
export class Sweeper {
  /** The latest heads. One of them again is a node that lags, behind a load balancer, and no reorganisation. */
  #heads: Hex[] = [];

  async sweep(managed: Managed, cursor: Cursor): Promise<Sweep> {
    const { connection } = managed;
    const head = await getBlock(connection, "latest");
    const isOld = cursor.hash === null ? head.block < cursor.block : this.#heads.includes(head.hash);
    if (head.block <= cursor.block && (isOld || head.hash === cursor.hash)) return { cursor };

    const isReplaced = await this.#isReplaced(managed, cursor, head);
    const last = isReplaced ? Math.max(Math.min(cursor.block, head.block) - RECENT_BLOCKS, 0) : cursor.block;
    const sweep =
      last === head.block
        ? { cursor: { ...cursor, hash: head.hash } }
        : await this.#readAfter(managed, { last, head, before: isReplaced ? null : cursor.held });
    if (sweep.cursor.hash === head.hash) this.#heads = [...this.#heads.slice(-RECENT_BLOCKS), head.hash];
    return sweep;
  }

  async #isReplaced({ connection }: Managed, { block, hash }: Cursor, head: Block): Promise<boolean> {
    if (hash === null || head.parentHash === hash) return false;
    return head.block <= block + 1 || (await getBlock(connection, block)).hash !== hash;
  }

  async #readAfter(
    managed: Managed,
    { last, head, before }: { last: number; head: Block; before: bigint | null },
  ): Promise<Sweep> {
    const step = Math.min(MOST_BLOCKS, limitOf(managed.connection, "logBlocks") * CHUNKS_PER_PAGE);
    const rangeAfter = (block: number): BlockRange => ({
      fromBlock: block + 1,
      toBlock: Math.min(block + step, head.block),
    });
    const recent = head.block - RECENT_BLOCKS;
    const skip = async (): Promise<Sweep> => ({
      ...(await readRange(managed, rangeAfter(recent), { head, before: null })),
      skipped: recent - last,
    });
    if (recent - last > step * MOST_SWEEPS_BEHIND) return skip();
    return readRange(managed, rangeAfter(last), { head, before }).catch((error: unknown) => {
      if (isTooOld(error) && recent > last) return skip();
      throw error;
    });
  }
}
