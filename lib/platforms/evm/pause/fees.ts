import { formatEther } from "viem";
import type { Address } from "@/lib/ntt/address";
import type { Chain } from "@/lib/ntt/chains";
import type { Obstacle } from "@/lib/platforms/pause/target";
import type { Connection } from "@/lib/rpc/connection";
import type { Funds } from "./look";

/** EIP-7825's cap on a transaction. */
export const MOST_GAS = 2n ** 24n;
/** The gas for one Safe execution, several times what it takes. A rollup that counts data as gas may estimate more. */
const GAS_A_STEP = 300_000n;
/** Bids stop rising at this many times the opening one, so that a halted chain cannot empty the account. */
const MOST_OVERBID = 20n;
/** How many times further a bid may go to replace a stuck transaction. */
const CONTESTED_REACH = 50n;
/** The most that one transaction may tip when only one endpoint has quoted a price: 0.005 of the native coin. */
const MODEST_TIPS = 5n * 10n ** 15n;

/** Per unit of gas. On a chain without EIP-1559, `max` is the price. */
export interface Bid {
  max: bigint;
  tip: bigint;
}

export const larger = (a: bigint, b: bigint): bigint => (a > b ? a : b);
export const smaller = (a: bigint, b: bigint): bigint => (a < b ? a : b);

/** 0 where there is no estimate: a pause does not need one. */
export function estimate({ rpc }: Connection, params: unknown[]): Promise<bigint> {
  return rpc
    .request<string>("eth_estimateGas", params)
    .then(BigInt)
    .catch(() => 0n);
}

/** The gas limit for some executions, given the node's estimate for one. */
export function gasFor(steps: number, estimated: bigint): bigint {
  return BigInt(steps) * larger(GAS_A_STEP, (estimated * 3n) / 2n);
}

/** The first fee bid: twice the current tip, with room for the base fee to double. */
export function openingBid({ gasPrice, baseFee }: Pick<Funds, "gasPrice" | "baseFee">): Bid {
  const base = baseFee ?? 0n;
  const tip = larger(2n * (gasPrice - base), gasPrice / 10n) + 1n;
  return { max: 2n * base + tip, tip };
}

/** The most that the account can offer. A tenth is kept back for the data fee that some rollups charge beside gas. */
const affordable = ({ balance }: Funds, gas: bigint): bigint | null =>
  balance === null ? null : (balance * 9n) / 10n / gas;

export function canPay(funds: Funds, gas: bigint): boolean {
  const price = larger(funds.baseFee ?? 0n, funds.gasPrice);
  return (affordable(funds, gas) ?? price) >= price;
}

export const modestTip = (gas: bigint): bigint => MODEST_TIPS / gas;

/**
 * The highest tip that the endpoints' quotes justify. Only the tip needs a cap, since the chain sets the base fee
 * whatever is offered. It uses the lower median quote, so that no single endpoint can raise it.
 */
export function credibleTip(quotes: { funds: Funds }[], gas: bigint): bigint {
  const prices = quotes.map(({ funds }) => openingBid(funds).max).sort((a, b) => (a < b ? -1 : 1));
  return larger(modestTip(gas), (prices[(prices.length - 1) >> 1] ?? 0n) * MOST_OVERBID);
}

interface Bidding {
  gas: bigint;
  /** The bids that hold this nonce, or were too low for it. */
  toBeat: Bid[];
  /** Whether the last of those bids was refused as underpriced, by an unknown margin. */
  leap: boolean;
  /** Whether most endpoints hold a higher-priced transaction at this nonce, which raises the usual fee caps. */
  contested: boolean;
  highestTip: bigint;
}

/** The next fee bid, or null if the caps allow none that replaces the others. Nodes require 10% more to replace. */
export function bidFor(funds: Funds, { gas, toBeat, leap, contested, highestTip }: Bidding): Bid | null {
  const opening = openingBid(funds);
  const reach = contested ? CONTESTED_REACH : 1n;
  const highest = (key: keyof Bid): bigint => toBeat.reduce((most, bid) => larger(most, bid[key]), 0n);
  const raised = (key: keyof Bid): bigint => larger(opening[key], (highest(key) * (leap ? 8n : 3n)) / 2n + 1n);
  const most = larger(opening.max * MOST_OVERBID * reach, contested ? modestTip(gas) : 0n);
  let max = smaller(raised("max"), smaller(affordable(funds, gas) ?? most, most));
  const tip = smaller(smaller(raised("tip"), highestTip * reach), max);
  if (funds.baseFee === null) max = tip;
  return max * 10n > highest("max") * 11n && tip * 10n > highest("tip") * 11n ? { max, tip } : null;
}

/** The balance that the sender needs for an opening bid and two fee bumps. */
export const reserveFor = (funds: Funds, gas: bigint): bigint => (openingBid(funds).max * gas * 5n) / 2n;

/** Rounds up to two significant digits, since someone in a hurry has to type the amount. */
function roundedUp(wei: bigint): bigint {
  const step = 10n ** BigInt(Math.max(0, `${wei}`.length - 2));
  return ((wei + step - 1n) / step) * step;
}

export function lowOnGas(chain: Chain, address: Address, funds: Funds, gas: bigint): Obstacle {
  return {
    code: "sender-unfunded",
    message: `The sender key holds ${formatEther(funds.balance ?? 0n)} of ${chain}'s own currency, too little for gas.`,
    fix: `Send ${formatEther(roundedUp(reserveFor(funds, gas)))} or more to ${address}.`,
  };
}

export function stuck(address: Address, nonce: number, predicate: string): Obstacle {
  return {
    code: "sender-stuck",
    message: `The sender key's nonce ${nonce} ${predicate}.`,
    fix: `Replace or cancel that transaction of ${address}, and use the key for nothing else. A wallet can send the pause meanwhile.`,
  };
}
