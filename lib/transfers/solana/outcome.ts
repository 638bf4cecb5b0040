import { VersionedTransaction } from "@solana/web3.js";
import { callsOf, fromVersionedMessage } from "@/lib/authorities/wallet/solana-message";
import type { Address } from "@/lib/ntt/address";
import type { SolanaCall } from "@/lib/ntt/call";
import type { Connection } from "@/lib/rpc/connection";
import { getTransaction } from "@/lib/platforms/solana/client";
import type { Plan, TransferAction } from "../plan";
import type { Outcome } from "../ticket";
import { allowedCalls, isNamed, isSameCall } from "./allowed";

/** The instruction that is each action's point. The others only prepare for it. */
const DECISIVE: Record<TransferAction, string[]> = {
  "release-outbound": ["release_wormhole_outbound"],
  "release-inbound": ["release_inbound_mint", "release_inbound_unlock"],
  redeem: ["redeem"],
  "request-delivery": ["request_for_execution"],
};

/** A signed transaction's payer, and those of its calls that are the plan's. A wallet may add calls of its own. */
export function plannedCalls(plan: Plan, transaction: Uint8Array): { payer: Address; calls: SolanaCall[] } | null {
  try {
    const message = fromVersionedMessage(VersionedTransaction.deserialize(transaction).message);
    const payer = message.keys[0]?.address ?? "";
    const allowed = allowedCalls(plan, payer);
    return { payer, calls: callsOf(message).filter((call) => allowed.some((one) => isSameCall(plan.site, call, one))) };
  } catch {
    return null;
  }
}

export const isDecisive = ({ operation }: Plan, call: SolanaCall): boolean =>
  isNamed(call, ...DECISIVE[operation.action]);

export async function solanaOutcome(connection: Connection, plan: Plan, signature: string): Promise<Outcome> {
  const landed = await getTransaction(connection, signature);
  if (landed === null) return { is: "pending" };
  if (landed.err !== null) return { is: "failed" };
  const found = plannedCalls(plan, landed.bytes);
  if (!found?.calls.length) return { is: "unrelated" };
  return found.calls.some((call) => isDecisive(plan, call)) ? { is: "done", sender: found.payer } : { is: "prepared" };
}
