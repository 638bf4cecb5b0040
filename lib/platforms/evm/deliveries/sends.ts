import { slice, toEventSelector } from "viem";
import { toUniversal, type Hex } from "@/lib/ntt/address";
import { compareAmounts } from "@/lib/ntt/amount";
import { wormholeChainId } from "@/lib/ntt/chains";
import type { Departure } from "@/lib/ntt/transfers/transfer";
import type { LogFilter, MinedLog } from "../history/logs";
import { managerObservations, publishedObservations, SENT_TOPIC, topicOf } from "../transfers/events";
import type { ManagerAt } from "../transfers/queues";
import { publishedLogs } from "../transfers/range";

/** From NTT 1.2.0, a manager logs each message's digest straight after its other fields. */
const DIGEST_TOPIC = toEventSelector("TransferSent(bytes32)");

/** What became of one sequence number. A sent one has no digest where nothing on chain vouches for one. */
export type Use = { is: "queued" | "cancelled" } | { is: "sent"; digest: Hex | null };

export const sendFilter = ({ state }: ManagerAt): Pick<LogFilter, "address" | "topics"> => ({
  address: state.manager,
  topics: [
    [
      ...[SENT_TOPIC, DIGEST_TOPIC],
      ...(["OutboundTransferQueued", "OutboundTransferCancelled", "Initialized"] as const).map(topicOf),
    ],
  ],
});

/** Whether a transceiver published what the manager logged. A transceiver may be what is broken. */
function isFaithful({ sent, amount, recipient, to }: Departure, log: MinedLog, decimals: number): boolean {
  // Whichever of its fields are indexed, the last four are the amount, the fee, the chain and the sequence.
  const fromEnd = (words: number): bigint => BigInt(slice(log.data, -32 * words).slice(0, 66));
  if (sent?.transaction !== log.transactionHash || !amount || !recipient || !to) return false;
  return (
    compareAmounts(amount, { units: fromEnd(4), decimals }) === 0 &&
    toUniversal(recipient) === (log.topics[1] ?? slice(log.data, 0, 32)) &&
    BigInt(wormholeChainId(to)) === fromEnd(2)
  );
}

/** What the manager's logs, as `sendFilter` picks them, say of each message id. Later uses come last. */
export async function usesIn(at: ManagerAt, logs: MinedLog[]): Promise<[Hex, Use][]> {
  const { state } = at;
  const loggedDigest = (i: number): Hex | null => {
    const next = logs[i + 1];
    return next?.topics[0] === DIGEST_TOPIC ? (next.topics[1] ?? next.data) : null;
  };
  const older = logs.filter(({ topics }, i) => topics[0] === SENT_TOPIC && loggedDigest(i) === null);
  const published = publishedObservations(state, await publishedLogs(at, older), () => null);
  const byId = new Map<Hex, Departure[]>();
  for (const { departure } of published) {
    if (departure) byId.set(departure.messageId, [...(byId.get(departure.messageId) ?? []), departure]);
  }

  return logs.flatMap((log, i): [Hex, Use][] => {
    const departure = managerObservations(state, [log])[0]?.departure;
    if (departure === undefined) return [];
    const { messageId, sent, cancelled } = departure;
    if (!sent) return [[messageId, { is: cancelled ? "cancelled" : "queued" }]];
    const faithful = byId.get(messageId)?.find((each) => isFaithful(each, log, state.token.decimals));
    return [[messageId, { is: "sent", digest: loggedDigest(i) ?? faithful?.digest ?? null }]];
  });
}
