import { toEventSelector } from "viem";
import { fromUniversal, toUniversal, ZERO_UNIVERSAL, type Address, type Hex } from "@/lib/ntt/address";
import type { ChainState } from "@/lib/ntt/state";
import type { MinedLog } from "../history/logs";
import { isFrom, topicOf } from "../transfers/events";

const TOKEN_TRANSFER = toEventSelector("Transfer(address,address,uint256)");
const PAYING = [topicOf("TransferRedeemed"), topicOf("OutboundTransferCancelled")];

/** The topics of the token's own log of a mint or, on a locking chain, of tokens that leave the manager. */
export const payoutTopics = ({ mode, manager }: ChainState): [Hex, Hex] => [
  TOKEN_TRANSFER,
  mode === "locking" ? toUniversal(manager) : ZERO_UNIVERSAL,
];

export interface Payout {
  log: MinedLog;
  units: bigint;
  recipient: Address;
  /** The manager's log that announced it. */
  cause: MinedLog | null;
}

export const isPaying = (state: ChainState, log: MinedLog): boolean =>
  isFrom(log, state.manager) && PAYING.includes(log.topics[0] as Hex);

/** The mints or unlocks among some logs. A manager logs a delivery, or a cancelled transfer, just before it pays. */
export function payoutsIn(state: ChainState, logs: MinedLog[]): Payout[] {
  const [event, payer] = payoutTopics(state);
  const ordered = logs.toSorted((a, b) => Number(a.blockNumber - b.blockNumber) || a.logIndex - b.logIndex);
  const payouts: Payout[] = [];
  let announced: MinedLog | null = null;
  for (const log of ordered) {
    const [topic, from, to] = log.topics;
    if (isPaying(state, log)) announced = log;
    if (!isFrom(log, state.token.address) || topic !== event || from !== payer || !to || log.data === "0x") continue;
    const cause = announced?.transactionHash === log.transactionHash ? announced : null;
    payouts.push({ log, units: BigInt(log.data), recipient: fromUniversal(state.chain, to), cause });
    announced = null;
  }
  return payouts;
}
