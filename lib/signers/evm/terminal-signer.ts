import { formatUnits, keccak256, type Hex, type LocalAccount } from "viem";
import { traitsOf } from "@/lib/ntt/chains";
import { conflict } from "@/lib/ntt/problem";
import { evmClient } from "@/lib/platforms/evm/client";
import { refuseRevert } from "@/lib/platforms/evm/errors";
import { credibleFees, withSpareGas } from "@/lib/platforms/evm/tx/fees";
import type { Connection } from "@/lib/rpc/connection";
import { through } from "@/lib/rpc/ordinary";
import { asUnavailable } from "@/lib/rpc/reason";
import { broadcast } from "@/lib/rpc/urgent";
import type { Signer, Terminal } from "../signer";
import { evmAccountSigner, type SendRequest } from "./key-signer";

async function send(
  account: LocalAccount,
  connection: Connection,
  request: SendRequest,
  tell: Terminal["tell"],
): Promise<Hex> {
  const { chain } = connection;
  const { chainId, from, to, data, value } = request;
  const client = evmClient(connection);
  const endpoints = connection.endpoints.map((endpoint) => through(connection, [endpoint]));
  const [nonce, next, balance, fees] = await Promise.all([
    client.getTransactionCount({ address: from }),
    client.getTransactionCount({ address: from, blockTag: "pending" }),
    client.getBalance({ address: from }),
    credibleFees(endpoints),
  ]);
  // It may be this very transaction, from a run that was cut short.
  if (next > nonce) throw conflict(`${from} has a transaction pending on ${chain}. Run this again once it is mined.`);
  const estimate = await client
    .estimateGas({ account: from, to, data, value, prepare: false })
    .catch((error: unknown) => refuseRevert(error, "A trial run failed, so nothing was sent."));
  const gas = request.gas ?? withSpareGas(estimate);

  const coin = traitsOf(chain).nativeCoin(chain);
  if (coin !== null) {
    const most = value + gas * ("gasPrice" in fees ? fees.gasPrice : fees.maxFeePerGas);
    const [holds, needs] = [balance, most].map(
      (units) => `${formatUnits(units, coin.decimals)} ${coin.symbol ?? "of the native token"}`,
    );
    if (balance < most) throw conflict(`On ${chain}, ${from} holds ${holds}, and may need ${needs}. Fund it first.`);
    tell(`It goes to ${to}, and costs at most ${needs}.`);
  }
  const signed = await account.signTransaction({ chainId, to, data, value, nonce, gas, ...fees });
  await broadcast(endpoints, ({ rpc }) => rpc.request("eth_sendRawTransaction", [signed]));
  return keccak256(signed);
}

/** An account that sends through the signer's own endpoints, where a browser wallet would use its provider. */
export function evmTerminalSigner(account: LocalAccount, name: string, { connectTo, tell }: Terminal): Signer {
  return evmAccountSigner(account, {
    id: name,
    name,
    send: (request, chain) => send(account, connectTo(chain), request, tell).catch(asUnavailable(chain)),
  });
}
