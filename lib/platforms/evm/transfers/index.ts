import {
  formatLog,
  getContract,
  keccak256,
  parseEventLogs,
  toFunctionSelector,
  type RpcTransactionReceipt,
} from "viem";
import { checksumAddress, type Address, type Hex } from "@/lib/ntt/address";
import type { WalletRequest } from "@/lib/ntt/call";
import { evmChainId } from "@/lib/ntt/chains";
import { conflict, isUserError } from "@/lib/ntt/problem";
import type { ChainContext } from "@/lib/ntt/transfers/chain-context";
import { executorAddress, nttRequestBytes } from "@/lib/ntt/transfers/executor-request";
import { managerPaused, notQueued, vaaTaken, type Plan } from "@/lib/ntt/transfers/plan";
import { parseVaa } from "@/lib/ntt/transfers/vaa";
import type { Outcome, Transfers } from "@/lib/platforms/transfers";
import type { Connection } from "@/lib/rpc/connection";
import { evmClient } from "../client";
import { explainRevert, refuseRevert } from "../errors";
import type { MinedLog } from "../history/logs";
import { evmTransactions } from "../tx";
import { executorAbi, queueAbi, receiverAbi } from "./abi";
import { evmCall, multicallOf, releaseOutbound } from "./calls";
import { managerObservations } from "./events";
import { scanEvm } from "./scan";

const PAUSED = explainRevert(toFunctionSelector("RequireContractIsNotPaused()"));

/** What the transceivers charge now to send a queued transfer, by the instructions that its sender left. */
async function sendingFee(connection: Connection, { manager }: ChainContext, messageId: Hex): Promise<bigint> {
  const { read } = getContract({ address: manager as Hex, abi: queueAbi, client: evmClient(connection) });
  const entry = await read.getOutboundQueuedTransfer([BigInt(messageId)]);
  if (entry.txTimestamp === 0n) throw notQueued("outbound");
  const [, total] = await read
    .quoteDeliveryPrice([entry.recipientChain, entry.transceiverInstructions])
    .catch((error: unknown) => refuseRevert(error, "The manager cannot price sending this transfer."));
  return total;
}

const isVaaConsumed: Transfers["isVaaConsumed"] = (connection, { transceiver, vaa }) => {
  const { read } = getContract({ address: transceiver as Hex, abi: receiverAbi, client: evmClient(connection) });
  return read.isVAAConsumed([keccak256(parseVaa(vaa).hash)]);
};

/** Refuses an address with no code, since a call to it would succeed and keep the funds. */
async function requireCode(connection: Connection, name: string, address: Hex, fix = ""): Promise<void> {
  if (await evmClient(connection).getCode({ address })) return;
  throw conflict(`${name} is not deployed at ${address} on ${connection.chain}, so nothing was sent.${fix}`);
}

/** Simulates a plan's call, and returns it for a wallet to send. */
async function requestFor(connection: Connection, plan: Plan, address: Address): Promise<WalletRequest> {
  const { chainContext, operation } = plan;
  const chainId = evmChainId(chainContext.network, chainContext.chain);
  const trial = (call = evmCall(plan, address)): Promise<WalletRequest> =>
    evmTransactions.request(connection, { address, chainId, calls: [call] }).catch((error: unknown) => {
      throw isUserError(error) && error.message.endsWith(PAUSED) ? managerPaused(chainContext.chain) : error;
    });

  if (operation.action === "redeem" && (await isVaaConsumed(connection, operation))) throw vaaTaken(chainContext.chain);
  if (operation.action === "request-delivery") {
    await requireCode(connection, "The Executor", executorAddress(chainContext) as Hex);
    if (operation.release) {
      const fix = " Release the transfer first, and then redeem it.";
      await requireCode(connection, "Multicall3", multicallOf(chainContext), fix);
      // Multicall3 hides the reason for a failure.
      await trial(releaseOutbound(chainContext, operation.messageId, operation.release.fee));
    }
  }
  return trial();
}

/** Whether the events show the plan's action. Events work even if a smart wallet wrapped the call. */
function shows({ chainContext, operation }: Plan, logs: MinedLog[]): boolean {
  if (operation.action === "request-delivery") {
    return parseEventLogs({ abi: executorAbi, logs }).some(
      ({ address, args }) =>
        checksumAddress(address) === executorAddress(chainContext) &&
        args.requestBytes === nttRequestBytes(chainContext, operation.messageId) &&
        args.signedQuote === operation.signedQuote &&
        args.amtPaid === operation.quote.price.units,
    );
  }
  return managerObservations(chainContext, logs).some(({ departure, arrival }) => {
    if (operation.action === "release-outbound") return departure?.messageId === operation.messageId && departure.sent;
    return arrival?.key === operation.key && (operation.action === "redeem" ? arrival.received : arrival.delivered);
  });
}

async function outcome({ rpc }: Connection, plan: Plan, hash: string): Promise<Outcome> {
  const receipt = await rpc.request<RpcTransactionReceipt | null>("eth_getTransactionReceipt", [hash]);
  if (receipt === null) return { is: "pending" };
  if (receipt.status !== "0x1") return { is: "failed" };
  const logs = receipt.logs.map((log) => formatLog(log) as MinedLog);
  return shows(plan, logs) ? { is: "done", sender: checksumAddress(receipt.from) } : { is: "unrelated" };
}

export const evmTransfers: Transfers = {
  scan: scanEvm,
  sendingFee,
  // An EVM message leaves only a log, which the scan reads, so there is no state to look up.
  publications: async () => [],
  isVaaConsumed,
  prepare: async (connection, plan, from) => ({ request: await requestFor(connection, plan, from), remaining: 0 }),
  // The wallet has sent it already.
  refuseResult: () => null,
  outcome,
};
