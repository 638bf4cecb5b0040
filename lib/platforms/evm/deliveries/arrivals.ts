import { formatLog, type RpcTransaction, type RpcTransactionReceipt } from "viem";
import type { Hex } from "@/lib/ntt/address";
import { knownChains, type PeerChain } from "@/lib/ntt/chains";
import { fromHex } from "@/lib/ntt/hex";
import { entriesOf } from "@/lib/ntt/state";
import { mergeTransfers } from "@/lib/ntt/transfers/merge";
import { messagesIn } from "@/lib/ntt/transfers/message";
import type { Arrival } from "@/lib/ntt/transfers/transfer";
import type { Delivery, Managed } from "@/lib/platforms/deliveries";
import type { MinedLog } from "../history/logs";
import { getBlock } from "../read";
import { managerObservations } from "../transfers/events";
import { readArrivals } from "../transfers/queues";
import { payoutsIn } from "./payouts";

type Particulars = Pick<Delivery, "amount" | "recipient">;

/** For a message that the calldata does not show: what the token paid, or what the queue holds. */
async function particularsOf(managed: Managed, { key }: Arrival, logs: MinedLog[]): Promise<Particulars> {
  const { connection, state } = managed;
  const paid = payoutsIn(state, logs).find(({ cause }) => cause?.topics[1] === key);
  if (paid) return { amount: { units: paid.units, decimals: state.token.decimals }, recipient: paid.recipient };
  const [queued] = await readArrivals({ ...managed, block: (await getBlock(connection, "latest")).block }, [key]);
  return { amount: queued?.amount ?? null, recipient: queued?.recipient ?? null };
}

/** The messages that a transaction attested, queued or delivered. The logs give digests, and the calldata the rest. */
export async function deliveriesIn(managed: Managed, transaction: string): Promise<Delivery[]> {
  const { connection, state } = managed;
  const [receipt, sent] = await Promise.all([
    connection.rpc.request<RpcTransactionReceipt | null>("eth_getTransactionReceipt", [transaction]),
    connection.rpc.request<RpcTransaction | null>("eth_getTransactionByHash", [transaction]),
  ]);
  if (!receipt || !sent) return [];
  const logs = receipt.logs.map((log) => formatLog(log) as MinedLog);
  const arrivals = mergeTransfers(managerObservations(state, logs)).flatMap(({ arrival }) => arrival ?? []);
  if (arrivals.length === 0) return [];

  const { block, time } = await getBlock(connection, Number(receipt.blockNumber));
  const named = [...entriesOf(state.peers).map(([peer]) => peer), ...arrivals.flatMap(({ from }) => from ?? [])];
  const messages = messagesIn(fromHex(sent.input as Hex), [...new Set<PeerChain>([...named, ...knownChains])]);
  return Promise.all(
    arrivals.map(async (arrival): Promise<Delivery> => {
      const { key, received, redeemed, delivered } = arrival;
      const message = messages.find(({ digest }) => digest === key);
      const { amount, recipient } = message ?? (await particularsOf(managed, arrival, logs));
      return {
        ...{ key, transaction, block, time, amount, recipient },
        step: delivered ? "delivered" : redeemed ? "queued" : "attested",
        isRelease: received === undefined,
        from: message?.from ?? arrival.from ?? null,
        claim: message ? { messageId: message.messageId, standardDigest: message.standardDigest } : null,
        sourceManager: message?.sourceManager ?? null,
      };
    }),
  );
}
