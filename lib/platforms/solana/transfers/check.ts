import type { WalletRequest } from "@/lib/ntt/call";
import type { Plan } from "@/lib/ntt/transfers/plan";
import { allowedCalls, isSameCall } from "./allowed";
import { openRequest } from "../tx/open";

export function checkTransfer(plan: Plan, request: WalletRequest): string[] {
  const { from, calls } = openRequest(request);
  if (calls.length === 0) return ["The transaction does nothing."];
  // In order and each at most once, so that nothing is paid for twice.
  let open = allowedCalls(plan, from);
  for (const call of calls) {
    const index = open.findIndex((allowed) => isSameCall(plan.chainContext, call, allowed));
    if (index < 0) return [`The transaction holds a call to ${call.program} that is no part of what is shown.`];
    open = open.slice(index + 1);
  }
  return [];
}
