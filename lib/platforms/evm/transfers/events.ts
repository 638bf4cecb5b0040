import { decodeEventLog, parseEventLogs, toEventSelector } from "viem";
import { toUniversal, type Hex } from "@/lib/ntt/address";
import { chainOfId, type PeerChain } from "@/lib/ntt/chains";
import { fromHex } from "@/lib/ntt/hex";
import type { ChainContext } from "@/lib/ntt/transfers/chain-context";
import { parseTransferMessage } from "@/lib/ntt/transfers/message";
import { messageIdOf, type Mark, type Transfer } from "@/lib/ntt/transfers/transfer";
import type { MinedLog } from "../history/logs";
import { coreEvents, transferEvents } from "./abi";

export const TRANSFER_TOPICS: Hex[] = transferEvents.map((event) => toEventSelector(event));
export const PUBLISHED_TOPIC: Hex = toEventSelector(coreEvents[0]);

export const topicOf = (name: (typeof transferEvents)[number]["name"]): Hex =>
  TRANSFER_TOPICS[transferEvents.findIndex((event) => event.name === name)] as Hex;

export const SENT_TOPIC: Hex = topicOf("TransferSent");

type ManagerRef = Pick<ChainContext, "chain" | "manager">;
type TimeOf = (log: MinedLog) => number | null;

const markOf = (log: MinedLog, timeOf: TimeOf): Mark => ({
  block: Number(log.blockNumber),
  time: timeOf(log),
  transaction: log.transactionHash,
});

function decode({ topics, data }: MinedLog) {
  try {
    return decodeEventLog({ abi: transferEvents, topics, data });
  } catch {
    return null;
  }
}

export const isFrom = (log: MinedLog, address: string): boolean => log.address.toLowerCase() === address.toLowerCase();

/** Whether these logs reach back to the manager's first block. Each upgrade initialises it again, with a higher number. */
export function includesDeployment({ manager }: ManagerRef, logs: MinedLog[]): boolean {
  const found = parseEventLogs({ abi: transferEvents, eventName: "Initialized", logs });
  return found.some((log) => isFrom(log, manager) && log.args.version === 1n);
}

/** What a manager's logs say of transfers. Its transceivers' logs, if given in order with them, add the source chain. */
export function managerObservations(
  { chain, manager, decimals }: ManagerRef & { decimals?: number },
  logs: MinedLog[],
  timeOf: TimeOf = () => null,
): Transfer[] {
  const sources = new Map<string, PeerChain>();
  return logs.flatMap((log): Transfer[] => {
    const event = decode(log);
    const mark = markOf(log, timeOf);
    if (event?.eventName === "ReceivedMessage" || event?.eventName === "ReceivedRelayedMessage") {
      sources.set(log.transactionHash + log.address.toLowerCase(), chainOfId(event.args.chain));
    }
    if (event?.eventName === "SendTransceiverMessage") {
      const messageId = event.args.message.slice(0, 66) as Hex;
      return [{ departure: { chain, messageId, carriers: [toUniversal(log.address)] } }];
    }
    if (!isFrom(log, manager)) return [];
    // Whichever of its fields are indexed, the sequence is the last word.
    if (log.topics[0] === SENT_TOPIC)
      return [{ departure: { chain, messageId: `0x${log.data.slice(-64)}`, sent: mark } }];

    switch (event?.eventName) {
      case "OutboundTransferQueued":
        return [{ departure: { chain, messageId: messageIdOf(event.args.sequence), delayed: true, taken: mark } }];
      case "OutboundTransferCancelled": {
        // The event's recipient is whoever gets the tokens back.
        const { sequence, recipient: sender, amount: units } = event.args;
        const amount = decimals === undefined ? undefined : { units, decimals };
        return [{ departure: { chain, messageId: messageIdOf(sequence), sender, amount, cancelled: mark } }];
      }
      case "MessageAttestedTo": {
        const from = sources.get(log.transactionHash + event.args.transceiver.toLowerCase());
        return [{ arrival: { chain, key: event.args.digest, from, received: mark } }];
      }
      case "InboundTransferQueued":
        return [{ arrival: { chain, key: event.args.digest, delayed: true, redeemed: mark } }];
      case "TransferRedeemed":
        return [{ arrival: { chain, key: event.args.digest, delivered: mark } }];
      default:
        return [];
    }
  });
}

/** The transfers among what the Wormhole core published for a manager's transceivers. */
export function publishedObservations({ chain, manager }: ManagerRef, logs: MinedLog[], timeOf: TimeOf): Transfer[] {
  return parseEventLogs({ abi: coreEvents, logs }).flatMap((log) => {
    const message = parseTransferMessage(chain, fromHex(log.args.payload));
    if (message?.sourceManager !== toUniversal(manager)) return [];
    const { sourceManager: _source, ...fields } = message;
    const published = [{ emitter: toUniversal(log.args.sender), sequence: log.args.sequence }];
    return { departure: { chain, ...fields, published, sent: markOf(log, timeOf) } };
  });
}
