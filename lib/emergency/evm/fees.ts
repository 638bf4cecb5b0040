import { formatEther, numberToHex } from "viem";
import type { Address } from "@/lib/ntt/address";
import type { EvmCall } from "@/lib/ntt/call";
import type { Chain } from "@/lib/ntt/chains";
import type { Connection } from "@/lib/rpc/connection";
import type { Obstacle } from "../target";
import { optional, type Funds } from "./look";

/** Several times what one execution takes. A rollup that counts its data as gas may estimate more. */
const GAS_A_STEP = 300_000n;
/** Bids stop rising at this many times the opening one, so that a halted chain cannot empty the account. */
const MOST_OVERBID = 20n;

/** Per unit of gas. On a chain without EIP-1559, `max` is the price. */
export interface Bid {
  max: bigint;
  tip: bigint;
}

const larger = (a: bigint, b: bigint): bigint => (a > b ? a : b);
const smaller = (a: bigint, b: bigint): bigint => (a < b ? a : b);

export async function estimate({ rpc }: Connection, from: Address, { to, data }: EvmCall): Promise<bigint> {
  return BigInt((await optional(rpc.request<string>("eth_estimateGas", [{ from, to, data }]))) ?? numberToHex(0));
}

/** The gas limit for some executions, given the node's estimate for one. */
export function gasFor(steps: number, estimated: bigint): bigint {
  return BigInt(steps) * larger(GAS_A_STEP, (estimated * 3n) / 2n);
}

/** Twice the going tip, with room for the base fee to double. */
export function openingBid({ gasPrice, baseFee }: Funds): Bid {
  const base = baseFee ?? 0n;
  const tip = larger(2n * (gasPrice - base), gasPrice / 10n) + 1n;
  return { max: 2n * base + tip, tip };
}

/** What to offer, or null if the account cannot pay even the going price. Nodes replace for a tenth more. */
export function bidFor(funds: Funds, { gas, toBeat }: { gas: bigint; toBeat: Bid | null }): Bid | null {
  // A tenth is kept back for the data fee that some rollups charge beside gas.
  const affordable = (funds.balance * 9n) / 10n / gas;
  if (affordable < larger(funds.baseFee ?? 0n, funds.gasPrice)) return null;
  const opening = openingBid(funds);
  const raised = (key: keyof Bid): bigint => larger(opening[key], ((toBeat?.[key] ?? 0n) * 3n) / 2n + 1n);
  const max = smaller(raised("max"), smaller(affordable, opening.max * MOST_OVERBID));
  return { max, tip: smaller(raised("tip"), max) };
}

/** Enough to open, and to outbid itself twice. */
export const reserveFor = (funds: Funds, gas: bigint): bigint => (openingBid(funds).max * gas * 5n) / 2n;

/** To two digits: someone in a hurry has to type it. */
function roundedUp(wei: bigint): bigint {
  const step = 10n ** BigInt(Math.max(0, `${wei}`.length - 2));
  return ((wei + step - 1n) / step) * step;
}

export function lowOnGas(chain: Chain, address: Address, funds: Funds, gas: bigint): Obstacle {
  return {
    code: "sender-unfunded",
    message: `The sender key holds ${formatEther(funds.balance)} of ${chain}'s own currency, too little for gas.`,
    fix: `Send ${formatEther(roundedUp(reserveFor(funds, gas)))} or more to ${address}.`,
  };
}
