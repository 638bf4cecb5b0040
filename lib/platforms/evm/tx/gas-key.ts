import { keccak256 } from "viem";
import { privateKeyToAccount } from "viem/accounts";
import { conflict } from "@/lib/ntt/problem";
import type { Transactions } from "@/lib/platforms/transactions";
import { through } from "@/lib/rpc/ordinary";
import { broadcast } from "@/lib/rpc/urgent";
import { evmClient } from "../client";
import { refuseRevert } from "../errors";
import { credibleFees, withSpareGas } from "./fees";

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
  const gas = request.gas ?? withSpareGas(estimate);
  const signed = await privateKeyToAccount(key.secret).signTransaction({ chainId, nonce, to, data, gas, ...fees });
  await confirm();
  await broadcast(endpoints, ({ rpc }) => rpc.request("eth_sendRawTransaction", [signed]));
  return keccak256(signed);
};
