import { conflict } from "@/lib/ntt/problem";
import type { Connection } from "@/lib/rpc/connection";
import { evmClient } from "../client";
import { larger, MOST_GAS, openingBid, smaller } from "../pause/fees";

type Fees = { gasPrice: bigint } | { maxFeePerGas: bigint; maxPriorityFeePerGas: bigint };

async function quote(connection: Connection): Promise<{ tip: bigint; fees: Fees }> {
  const client = evmClient(connection);
  const [gasPrice, { baseFeePerGas: baseFee }] = await Promise.all([client.getGasPrice(), client.getBlock()]);
  const { max, tip } = openingBid({ gasPrice, baseFee });
  return { tip, fees: baseFee === null ? { gasPrice: max } : { maxFeePerGas: max, maxPriorityFeePerGas: tip } };
}

/** The endpoints' lower median, so that no one of several can raise the price. */
export async function credibleFees(endpoints: Connection[]): Promise<Fees> {
  const quotes = (await Promise.allSettled(endpoints.map(quote)))
    .flatMap((answer) => (answer.status === "fulfilled" ? answer.value : []))
    .sort((a, b) => (a.tip < b.tip ? -1 : 1));
  const median = quotes[(quotes.length - 1) >> 1];
  if (median === undefined) throw conflict("No RPC endpoint gave a gas price.");
  return median.fees;
}

/** An estimate with spare gas, as far as a transaction may have it: a call can cost more a block later. */
export const withSpareGas = (estimate: bigint): bigint => smaller((estimate * 3n) / 2n, larger(estimate, MOST_GAS));
