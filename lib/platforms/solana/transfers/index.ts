import { base64 } from "@scure/base";
import { fromUniversal, toUniversal, type Address } from "@/lib/ntt/address";
import type { SolanaCall } from "@/lib/ntt/call";
import type { Plan } from "@/lib/ntt/transfers/plan";
import type { Outcome, Transfers } from "@/lib/platforms/transfers";
import type { Connection } from "@/lib/rpc/connection";
import { pda } from "../addresses";
import { readerOf } from "../bytes";
import { getAccounts } from "../client";
import { executedTransaction, isUnread } from "../history/executed";
import { callsOf } from "../tx/calls";
import { withoutAssertions, withoutBudget } from "../tx/open";
import { solanaRequest } from "../tx/request";
import { decodeTransaction } from "../tx/wire";
import { sentMessageAccount } from "./calls";
import { allowedCalls, completes, isSameCall } from "./check";
import { nextStep } from "./next-step";
import { scanSolana } from "./scan";

/** Where the core's message account holds its sequence. */
const SEQUENCE_OFFSET = 49;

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

async function outcome(connection: Connection, plan: Plan, signature: string): Promise<Outcome> {
  const landed = await executedTransaction(connection, signature);
  if (isUnread(landed)) return { is: "pending" };
  if (landed.err !== null) return { is: "failed" };
  const calls = plannedAmong(plan, landed.payer, callsOf(landed.message, landed.loaded));
  if (calls.length === 0) return { is: "unrelated" };
  const isDone = calls.some((call) => completes(call, plan.operation.action));
  return isDone ? { is: "done", sender: landed.payer } : { is: "prepared" };
}

export const solanaTransfers: Transfers = {
  scan: scanSolana,
  // The program takes the core's fee from the payer by itself.
  sendingFee: async () => 0n,

  async publications(connection, { chain, transceivers, core }, messageId) {
    const addresses = transceivers.map(({ address }) => sentMessageAccount(address, fromUniversal(chain, messageId)));
    const { accounts } = await getAccounts(connection, addresses);
    return transceivers.flatMap(({ address }, i) => {
      const account = accounts[i];
      if (!account || account.owner !== core) return [];
      return {
        emitter: toUniversal(pda.emitter(address)),
        sequence: readerOf(account.data, SEQUENCE_OFFSET).bigint(8),
      };
    });
  },

  // `prepare` reads how far a redeem has got.
  isVaaConsumed: async () => false,

  async prepare(connection, plan, from) {
    const { remaining, ...step } = await nextStep(connection, plan, from);
    return { request: await solanaRequest(connection, { payer: from, ...step }), remaining };
  },

  refuseResult(result, { plan, address }) {
    const bytes = Buffer.from(result, "base64");
    if (base64.encode(bytes) === result && isPrepared(plan, address, bytes)) return null;
    return "Give the transaction that was prepared for this ticket, signed and in base64.";
  },

  outcome,
};
