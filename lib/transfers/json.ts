import { formatAmount } from "@/lib/ntt/amount";
import { stepsOf, type TransferStep } from "./steps";
import type { TransferView } from "./view";

const iso = (time: number | null): string | null => (time === null ? null : new Date(time * 1000).toISOString());

export interface TransferJson extends Omit<TransferView, "amount" | "releaseAt" | "departure" | "arrival"> {
  /** In tokens. */
  amount: string | null;
  sender: string | null;
  releaseAt: string | null;
  steps: (Omit<TransferStep, "time"> & { time: string | null })[];
}

/** A transfer as the API gives it: amounts in tokens, and times in ISO 8601. */
export function transferToJson(view: TransferView): TransferJson {
  const { departure, arrival: _arrival, amount, releaseAt, ...plain } = view;
  return {
    ...plain,
    amount: amount && formatAmount(amount),
    sender: departure?.sender ?? null,
    releaseAt: iso(releaseAt),
    steps: stepsOf(view).map((step) => ({ ...step, time: iso(step.time) })),
  };
}
