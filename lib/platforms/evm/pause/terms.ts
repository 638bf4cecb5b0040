import type { EvmCall } from "@/lib/ntt/call";
import type { Turn } from "@/lib/platforms/pause/pauser";
import { urlOf } from "@/lib/rpc/urgent";
import type { Key } from "@/lib/signers/signer";
import { bidFor, canPay, credibleTip, gasFor, larger, modestTip, openingBid, smaller } from "./fees";
import { chainIdOf, type Funds } from "./look";
import type { Signed, Terms } from "./outbox";

// Every signed transaction goes to every endpoint, and a dishonest one can relay it. So each must be harmless,
// whichever endpoint's answers it was built from: it holds the executions that every endpoint's plan needs, of which
// the wrong ones fail cheaply, and its tip is capped by the other endpoints' quotes.

/** What needs to be sent, according to one endpoint. */
export interface Plan {
  funds: Funds;
  /** `order` is the Safe's nonce. Empty where the endpoint sees nothing to send. */
  calls: (EvmCall & { order: number })[];
  estimated: bigint;
  multicall: boolean;
  /** Whether it shows the receipt of a pause. */
  done: boolean;
}

export const holds = ({ calls }: Pick<Terms, "calls">, wanted: EvmCall[]): boolean =>
  wanted.every(({ to, data }) => calls.some((call) => call.to === to && call.data === data));

export interface Bidding {
  turn: Turn;
  key: Key;
  plan: Plan;
  /** Each endpoint's latest plan, by URL. */
  plans: Map<string, Plan>;
  /** The transactions that this endpoint has shown to be mined. */
  mined: Set<string>;
  /** Resolves once the other endpoints have had a fair time to answer. */
  hearOthers(): Promise<void>;
  heardOthers(): boolean;
  /** How long a transaction may be pending before it is replaced with a higher fee. */
  stuckMs: number;
}

/** Whether a transaction would do what this plan calls for, with enough gas and at a price that gets it mined. */
export function serves(signed: Signed, bidding: Bidding, rivals: Signed[]): boolean {
  const { calls, funds, estimated, multicall } = bidding.plan;
  const gas = gasFor(calls.length, estimated);
  const tip = smaller(openingBid(funds).tip, tipLimit(bidding, rivals, gas));
  const priced = signed.bid.max >= (funds.baseFee ?? 0n) && signed.bid.tip * 3n >= tip;
  return holds(signed, calls) && (multicall || signed.calls.length === 1) && signed.gas * 4n >= gas * 3n && priced;
}

function tipLimit({ plans, stuckMs }: Bidding, [first]: Signed[], gas: bigint): bigint {
  const all = [...plans.values()];
  // The endpoint with the lowest quote may be dishonest, so the cap keeps doubling while nothing is mined.
  const waited = first && !all.some(({ done }) => done) ? (Date.now() - first.signedAt) / stuckMs : 0;
  return credibleTip(all, gas) << BigInt(Math.min(Math.floor(waited), 40));
}

/** The next transaction for a nonce, or null if none could replace those already signed for it. */
export function termsFor(bidding: Bidding, rivals: Signed[]): Terms | null {
  const { turn, plan, plans } = bidding;
  const { funds } = plan;
  const url = urlOf(turn.connection);
  const everyones = [plan, ...plans.values()].flatMap(({ calls }) => calls).sort((a, b) => a.order - b.order);
  const union = plan.multicall ? [...new Map(everyones.map((call) => [call.to + call.data, call])).values()] : null;
  const highest = [...plans.values()].reduce((most, { estimated }) => larger(most, estimated), 0n);
  const generous = smaller(gasFor(1, highest), gasFor(10, plan.estimated));
  const calls = union && canPay(funds, gasFor(union.length, plan.estimated)) ? union : plan.calls;
  const ample = generous * BigInt(calls.length);
  const gas = canPay(funds, ample * 4n) ? ample : gasFor(calls.length, plan.estimated);

  const live = rivals.filter(({ replies }) => /accepted|underpriced/.test(replies.get(url)?.kind ?? ""));
  const outbid = (by: string): boolean => rivals.some(({ replies }) => replies.get(by)?.kind === "underpriced");
  const heard = turn.connections.map(urlOf).filter((each) => plans.has(each));
  const contested = bidding.heardOthers() && heard.filter(outbid).length * 2 > heard.length;
  let highestTip = bidding.heardOthers() ? tipLimit(bidding, rivals, gas) : modestTip(gas);
  // Each endpoint may exceed the cap once, or a dishonest one could hold the nonce by bidding exactly the cap.
  if (!rivals.some(({ author }) => author === url)) {
    highestTip = live.reduce((most, { bid }) => larger(most, (bid.tip * 9n) / 8n + 1n), highestTip);
  }
  const leap = live.at(-1)?.replies.get(url)?.kind === "underpriced";
  const bid = bidFor(funds, { gas, toBeat: live.map((rival) => rival.bid), leap, contested, highestTip });
  const chainId = chainIdOf(turn.connection);
  return bid && { chainId, nonce: funds.nonce, calls, gas, bid, legacy: funds.baseFee === null };
}
