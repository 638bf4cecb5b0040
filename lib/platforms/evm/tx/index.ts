import { formatEther, isHash, type RpcTransaction, type RpcTransactionReceipt } from "viem";
import type { Hex } from "@/lib/ntt/address";
import type { Call, CallGroup } from "@/lib/ntt/call";
import { evmChainId } from "@/lib/ntt/chains";
import { conflict, UserError } from "@/lib/ntt/problem";
import { poll } from "@/lib/platforms/poll";
import type { Transactions } from "@/lib/platforms/transactions";
import { evmClient } from "../client";
import { refuseRevert } from "../errors";
import { valueRefusal } from "../native-coin";
import { evmTraits } from "../traits";
import { evmCallOf, isSent } from "./check";
import { fit } from "./fit";
import { sendForGas } from "./gas-key";

/** More than an admin call, or a multisig's own work, usually takes: a wallet wants room for the price to rise. */
const GAS_A_CALL = 120_000n;

/** A key makes one call a transaction. Where that splits a group, each part's changes are known only by decoding it. */
function oneCallEach(group: CallGroup): CallGroup[] {
  if (group.calls.length === 1) return [group];
  const costOf = (call: Call): bigint => (call.platform === "evm" ? call.value : 0n);
  return group.calls.map((call) => ({ changes: [], calls: [call], sender: group.sender, cost: costOf(call) }));
}

export const evmTransactions: Transactions = {
  fit,

  split: async (connection, { groups }) => ({
    batches: groups.flatMap(oneCallEach).map((group) => [group]),
    block: Number(await evmClient(connection).getBlockNumber()),
  }),

  idOf(result) {
    const id = evmTraits.parseTransactionId(result);
    if (id !== null) return id;
    throw new UserError([{ path: "result", message: "Give the transaction's hash: 0x and 64 hex digits." }]);
  },

  broadcast: async () => {},

  sendForGas,

  async waitFor({ rpc }, id, wait) {
    const receipt = await poll(
      () => rpc.request<RpcTransactionReceipt | null>("eth_getTransactionReceipt", [id]),
      wait,
    );
    if (receipt?.status === "0x0") return "reverted";
  },

  async funds({ rpc }, { address, calls }) {
    const [balance, price] = await Promise.all([
      rpc.request<Hex>("eth_getBalance", [address, "latest"]),
      rpc.request<Hex>("eth_gasPrice"),
    ]);
    const gas = calls.reduce((sum, count) => sum + BigInt(count + 1) * GAS_A_CALL, 0n);
    return { balance: BigInt(balance), fees: gas * BigInt(price) };
  },

  async outcome({ rpc }, { transaction, after, id }) {
    if (!isHash(id)) return "other";
    // The nonce is read first: read last, a transaction mined in between would look replaced.
    const nonce = await rpc.request<Hex>("eth_getTransactionCount", [transaction.address, "latest"]);
    const [sent, receipt] = await Promise.all([
      rpc.request<RpcTransaction | null>("eth_getTransactionByHash", [id]),
      rpc.request<RpcTransactionReceipt | null>("eth_getTransactionReceipt", [id]),
    ]);
    if (sent === null || !isSent(transaction, { ...sent, value: BigInt(sent.value), data: sent.input })) return "other";
    if (receipt !== null) return receipt.status === "0x1" && Number(receipt.blockNumber) > after ? "executed" : "other";
    // A node can keep a transaction in its pool for a while after another has taken its nonce.
    return sent.blockNumber || Number(sent.nonce) >= Number(nonce) ? "pending" : "other";
  },

  async request(connection, transaction) {
    const chainId = evmChainId(connection.network, connection.chain);
    const call = evmCallOf(transaction);
    if (call === null || transaction.chainId !== chainId)
      throw new UserError(`This is not one call on ${connection.chain}.`);
    const { to, value, data } = call;
    const from = transaction.address as Hex;
    const client = evmClient(connection);
    const refusal = valueRefusal(connection.chain, value);
    if (refusal !== null) throw conflict(refusal);
    const balance = value === 0n ? 0n : await client.getBalance({ address: from });
    if (balance < value) {
      const amounts = `${formatEther(balance)}, and this call pays ${formatEther(value)}`;
      throw conflict(`${from} holds ${amounts} in the native coin of ${connection.chain}. Fund it first.`);
    }
    await client
      .call({ account: from, to, value, data })
      .catch((error: unknown) => refuseRevert(error, "A trial run failed, so nothing was sent."));
    return { type: "evm-send", chainId, from, to, value, data };
  },
};
