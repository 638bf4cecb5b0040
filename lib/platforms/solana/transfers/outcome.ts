import type { Address } from "@/lib/ntt/address";
import type { SolanaCall } from "@/lib/ntt/call";
import type { Plan, TransferAction } from "@/lib/ntt/transfers/plan";
import type { Outcome } from "@/lib/platforms/transfers";
import type { Connection } from "@/lib/rpc/connection";
import { executedTransaction, isUnread } from "../history/executed";
import { callsOf } from "../tx/calls";
import { withoutAssertions, withoutBudget } from "../tx/open";
import { decodeTransaction } from "../tx/wire";
import { allowedCalls, isNamed, isSameCall } from "./allowed";

/** The instruction that completes each action. The others only prepare for it. */
const DECISIVE: Record<TransferAction, string[]> = {
  "release-outbound": ["release_wormhole_outbound"],
  "release-inbound": ["release_inbound_mint", "release_inbound_unlock"],
  redeem: ["redeem"],
  "request-delivery": ["request_for_execution"],
};

function plannedAmong(plan: Plan, payer: Address, calls: SolanaCall[]): SolanaCall[] {
  const allowed = allowedCalls(plan, payer);
  return calls.filter((call) => allowed.some((one) => isSameCall(plan.chainContext, call, one)));
}

/** Whether `payer` pays for a signed transaction that makes the plan's calls, beside only a budget and assertions. */
export function isPrepared(plan: Plan, payer: Address, transaction: Uint8Array): boolean {
  try {
    const { message } = decodeTransaction(transaction);
    const calls = withoutAssertions(withoutBudget(callsOf(message)));
    const planned = plannedAmong(plan, payer, calls);
    return message.keys[0]?.address === payer && calls.length > 0 && planned.length === calls.length;
  } catch {
    return false;
  }
}

export const isDecisive = ({ operation }: Plan, call: SolanaCall): boolean =>
  isNamed(call, ...DECISIVE[operation.action]);

export async function solanaOutcome(connection: Connection, plan: Plan, signature: string): Promise<Outcome> {
  const landed = await executedTransaction(connection, signature);
  if (isUnread(landed)) return { is: "pending" };
  if (landed.err !== null) return { is: "failed" };
  const calls = plannedAmong(plan, landed.payer, callsOf(landed.message, landed.loaded));
  if (calls.length === 0) return { is: "unrelated" };
  return calls.some((call) => isDecisive(plan, call)) ? { is: "done", sender: landed.payer } : { is: "prepared" };
}
