import { keccak256 } from "viem";
import { privateKeyToAccount } from "viem/accounts";
import { conflict } from "@/lib/ntt/problem";
import type { Transactions } from "@/lib/platforms/transactions";
import type { Connection } from "@/lib/rpc/connection";
import { through } from "@/lib/rpc/ordinary";
import { broadcast } from "@/lib/rpc/urgent";
import { evmClient } from "../client";
import { refuseRevert } from "../errors";
import { larger, MOST_GAS, openingBid, smaller } from "../pause/fees";

type Fees = { gasPrice: bigint } | { maxFeePerGas: bigint; maxPriorityFeePerGas: bigint };

async function quote(connection: Connection): Promise<{ tip: bigint; fees: Fees }> {
  const client = evmClient(connection);
  const [gasPrice, { baseFeePerGas: baseFee }] = await Promise.all([client.getGasPrice(), client.getBlock()]);
  const { max, tip } = openingBid({ gasPrice, baseFee });
  return { tip, fees: baseFee === null ? { gasPrice: max } : { maxFeePerGas: max, maxPriorityFeePerGas: tip } };
}

/** The endpoints' lower median, so that no one of several can raise the price. */
async function credibleFees(endpoints: Connection[]): Promise<Fees> {
  const quotes = (await Promise.allSettled(endpoints.map(quote)))
    .flatMap((answer) => (answer.status === "fulfilled" ? answer.value : []))
    .sort((a, b) => (a.tip < b.tip ? -1 : 1));
  const median = quotes[(quotes.length - 1) >> 1];
  if (median === undefined) throw conflict("No RPC endpoint gave a gas price.");
  return median.fees;
}

export const sendForGas: NonNullable<Transactions["sendForGas"]> = async (connection, { key, request, confirm }) => {
  if (request.type !== "evm-send") throw new Error("A gas key only sends transactions.");
  const { chainId, from, to, data, value } = request;
  if (value > 0n) throw conflict(`It pays only gas, and ${to} lacks ${value} wei for these calls. Send it that first.`);
  const client = evmClient(connection);
  const endpoints = connection.endpoints.map((endpoint) => through(connection, [endpoint]));
  // The mined nonce, so that a second try replaces the first. It is read before the estimate, which then fails if the
  // first has landed since.
  const nonce = await client.getTransactionCount({ address: from });
  const [estimate, fees] = await Promise.all([
    client
      .estimateGas({ account: from, to, data })
      .catch((error: unknown) => refuseRevert(error, "A trial run failed, so nothing was sent.")),
    credibleFees(endpoints),
  ]);
  const gas = request.gas ?? smaller((estimate * 3n) / 2n, larger(estimate, MOST_GAS));
  const signed = await privateKeyToAccount(key.secret).signTransaction({ chainId, nonce, to, data, gas, ...fees });
  await confirm();
  await broadcast(endpoints, ({ rpc }) => rpc.request("eth_sendRawTransaction", [signed]));
  return keccak256(signed);
};
