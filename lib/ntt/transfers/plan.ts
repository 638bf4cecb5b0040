import { toUniversal, type Address, type Hex, type UniversalAddress } from "../address";
import { isChain, platformOf, type Chain, type PeerChain } from "../chains";
import { conflict, UserError } from "../problem";
import { checkQuote, type Quote } from "./executor-quote";
import { executorAddress } from "./executor-request";
import type { ChainContext, ChainContexts } from "./chain-context";
import {
  arrivalKey,
  departureId,
  idsOf,
  particularsOf,
  type Departure,
  type Particulars,
  type Transfer,
} from "./transfer";
import { parseVaa, vaaProblem } from "./vaa";

export const ACTIONS = ["release-outbound", "release-inbound", "redeem", "request-delivery"] as const;
export type TransferAction = (typeof ACTIONS)[number];

/** What an operator agrees to. Amounts are decimal, in the smallest unit of the chain's native coin. */
export type Order =
  /** `fee` is what an EVM manager's transceivers charge to send. */
  | { action: "release-outbound"; transfer: string; fee: string }
  | { action: "release-inbound"; transfer: string }
  /** Solana needs several transactions, which use the random `nonce` to find the accounts that they share. */
  | { action: "redeem"; vaa: Hex; nonce: Hex }
  | { action: "request-delivery"; transfer: string; fee: string; signedQuote: Hex; price: string };

export interface Delivery {
  action: "request-delivery";
  messageId: Hex;
  /** Set if the transfer is still queued, and the same transaction releases it. */
  release: { fee: bigint } | null;
  to: Chain;
  destinationManager: UniversalAddress;
  signedQuote: Hex;
  quote: Quote;
}

export type Operation =
  | { action: "release-outbound"; messageId: Hex; fee: bigint }
  | { action: "release-inbound"; key: string; recipient: Address }
  | { action: "redeem"; key: string; vaa: Hex; nonce: Hex; transceiver: Address }
  | Delivery;

/** A validated order in full. The server builds a transaction from it, and the browser checks that with its own. */
export interface Plan {
  chainContext: ChainContext;
  operation: Operation;
  transferId: string;
  particulars: Particulars;
}

export interface OrderContext {
  chainContexts: ChainContexts;
  /** The transfer that the order names. A pasted VAA has none. */
  transfer: Transfer | null;
  /** Unix time. */
  now: number;
}

export const notQueued = (queue: "outbound" | "inbound"): UserError =>
  conflict(`This transfer is not in an ${queue} queue. It may have been released.`);

export const managerPaused = (chain: Chain): UserError =>
  conflict(`The manager on ${chain} is paused. Nothing moves there until it is unpaused.`);

export const vaaTaken = (chain: Chain): UserError => conflict(`${chain} has taken this VAA already.`);

export function chainContextAt(chainContexts: ChainContexts, chain: PeerChain): ChainContext {
  const chainContext = chainContexts[chain];
  if (chainContext) return chainContext;
  const reason =
    platformOf(chain) === null ? "is not managed here" : "is not in this token's config, or has not been read";
  throw conflict(`${chain} ${reason}, so the console cannot act there.`);
}

function planRedeem({ vaa, nonce }: Order & { action: "redeem" }, { chainContexts, transfer }: OrderContext): Plan {
  const { from, emitter, message } = parseVaa(vaa);
  const { to, amount, recipient, messageId } = message;
  if (transfer?.departure && transfer.departure.digest !== message.digest) {
    throw vaaProblem(
      "This VAA is for another transfer. Use Redeem a VAA on the list of transfers if you mean that one.",
    );
  }
  const chainContext = chainContextAt(chainContexts, to);
  if (message.destinationManager !== toUniversal(chainContext.manager)) {
    throw vaaProblem(`This VAA is not addressed to this token's manager on ${to}. Check which token it belongs to.`);
  }
  if (message.sourceManager !== chainContext.peers[from]) {
    throw vaaProblem(
      `The manager that sent this on ${from} is not a peer of the manager on ${to}, which will refuse it.`,
    );
  }
  const transceiver = chainContext.transceivers.find(({ peers }) => peers[from] === emitter)?.address;
  if (transceiver === undefined) {
    throw vaaProblem(
      `No Wormhole transceiver on ${to} has this VAA's emitter on ${from} as its peer, so none will take it.`,
    );
  }
  return {
    chainContext,
    operation: { action: "redeem", key: arrivalKey(message), vaa, nonce, transceiver },
    transferId: departureId({ chain: from, messageId }),
    particulars: { from, to, amount, recipient },
  };
}

/** The two ends of a delivery that the Executor can be asked for. */
export function deliveryRoute(
  chainContexts: ChainContexts,
  { departure, arrival }: Transfer,
): { chainContext: ChainContext; to: Chain; departure: Departure } {
  if (arrival?.redeemed || arrival?.delivered) throw conflict("This transfer has reached its destination already.");
  if (!departure?.to || departure.cancelled)
    throw conflict("This transfer has no message for the Executor to deliver.");
  const { to } = departure;
  if (!isChain(to) || platformOf(to) === null) throw conflict(`The console cannot price a delivery on ${to}.`);
  const chainContext = chainContextAt(chainContexts, departure.chain);
  executorAddress(chainContext);
  return { chainContext, to, departure };
}

function planDelivery(
  order: Order & { action: "request-delivery" },
  transfer: Transfer,
  { chainContexts, now }: OrderContext,
) {
  const { chainContext, to, departure } = deliveryRoute(chainContexts, transfer);
  const { action, signedQuote } = order;
  const destinationManager = departure.destinationManager ?? chainContext.peers[to];
  if (!destinationManager) throw conflict(`The manager on ${chainContext.chain} has no peer on ${to}.`);
  const { network, chain: from } = chainContext;
  const quote = checkQuote(signedQuote, { network, from, to, price: BigInt(order.price), now });
  const release = departure.sent ? null : { fee: BigInt(order.fee) };
  const { messageId } = departure;
  return { chainContext, operation: { action, messageId, release, to, destinationManager, signedQuote, quote } };
}

/** Throws a `UserError` if the order does not fit its transfer or the deployment. It runs in the browser too. */
export function planOf(order: Order, context: OrderContext): Plan {
  if (order.action === "redeem") return planRedeem(order, context);
  const { chainContexts, transfer } = context;
  if (transfer === null || !Object.values(idsOf(transfer)).includes(order.transfer)) {
    throw conflict("The order is for another transfer. Reload the page.");
  }
  const { departure, arrival } = transfer;
  const about = { transferId: order.transfer, particulars: particularsOf(transfer) };
  const { action } = order;
  if (action === "request-delivery") return { ...about, ...planDelivery(order, transfer, context) };
  if (action === "release-outbound") {
    if (!departure || departure.sent || departure.cancelled) throw notQueued("outbound");
    const operation = { action, messageId: departure.messageId, fee: BigInt(order.fee) };
    return { ...about, chainContext: chainContextAt(chainContexts, departure.chain), operation };
  }
  if (!arrival?.redeemed || arrival.delivered || !arrival.recipient) throw notQueued("inbound");
  const { key, recipient } = arrival;
  return {
    ...about,
    chainContext: chainContextAt(chainContexts, arrival.chain),
    operation: { action, key, recipient },
  };
}
