import { displayAmount, type Amount } from "@/lib/ntt/amount";
import type { TransferAction } from "@/lib/ntt/transfers/plan";

export const amountText = (amount: Amount | null, symbol: string | null): string =>
  amount ? `${displayAmount(amount)} ${symbol ?? "tokens"}` : "Amount not known";

/** An exact time, the same for every reader. */
export const utcText = (time: number): string =>
  `${new Date(time * 1000).toISOString().slice(0, 16).replace("T", " ")} UTC`;

export function actionLabel(action: TransferAction, { queued }: { queued: boolean }): string {
  if (action === "request-delivery") return queued ? "Release and deliver" : "Ask the Executor";
  return action === "redeem" ? "Redeem" : "Release";
}
