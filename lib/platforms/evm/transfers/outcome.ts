import { formatLog, parseEventLogs, type RpcTransactionReceipt } from "viem";
import { checksumAddress } from "@/lib/ntt/address";
import { executorAddress, nttRequestBytes } from "@/lib/ntt/transfers/executor-request";
import type { Plan } from "@/lib/ntt/transfers/plan";
import type { Outcome } from "@/lib/platforms/transfers";
import type { Connection } from "@/lib/rpc/connection";
import type { MinedLog } from "../history/logs";
import { executorAbi } from "./abi";
import { managerObservations } from "./events";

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

export async function evmOutcome({ rpc }: Connection, plan: Plan, hash: string): Promise<Outcome> {
  const receipt = await rpc.request<RpcTransactionReceipt | null>("eth_getTransactionReceipt", [hash]);
  if (receipt === null) return { is: "pending" };
  if (receipt.status !== "0x1") return { is: "failed" };
  const logs = receipt.logs.map((log) => formatLog(log) as MinedLog);
  return shows(plan, logs) ? { is: "done", sender: checksumAddress(receipt.from) } : { is: "unrelated" };
}
