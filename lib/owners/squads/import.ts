import type { SolanaCall } from "@/lib/ntt/call";
import { platformOf, type Chain } from "@/lib/ntt/chains";
import type { Deployment } from "@/lib/ntt/deployment";
import { UserError } from "@/lib/ntt/problem";
import { SYSTEM_PROGRAM } from "@/lib/platforms/solana/program-ids";
import { foreignSignerHazards, withoutMemos } from "@/lib/platforms/solana/tx/calls";
import { isCappedBudget, withoutAssertions, withoutBudget } from "@/lib/platforms/solana/tx/open";
import { createdConfig } from "./config-transaction";
import type { ParsedMessage } from "./export";

export interface ImportedMessage extends Omit<ParsedMessage, "payer"> {
  chain: Chain;
  /** Null for a config transaction, which no vault sends. */
  from: ParsedMessage["payer"] | null;
  hazards: string[];
}

const ADVANCE_NONCE = "0x04000000";

/** A message's calls, less what wallets and scripts add to get it landed: a priority fee, a memo, assertions, a nonce. */
export function ownCalls(calls: SolanaCall[]): { calls: SolanaCall[]; hazards: string[] } {
  const [first] = calls;
  const rest = first?.program === SYSTEM_PROGRAM && first.data === ADVANCE_NONCE ? calls.slice(1) : calls;
  const hazard = "Its priority fee is over 0.01 SOL, or its compute budget is malformed.";
  return {
    calls: withoutAssertions(withoutBudget(withoutMemos(rest))),
    hazards: isCappedBudget(calls) ? [] : [hazard],
  };
}

/** A message does not name its chain, so among several SVM chains it is matched by the manager it calls. */
export function importMessage(message: ParsedMessage, { chains }: Deployment, only?: Chain): ImportedMessage {
  const { payer, calls, lookups } = message;
  const svm = chains.filter(({ chain }) => platformOf(chain) === "solana");
  const candidates = svm.some(({ chain }) => chain === only) ? svm.filter(({ chain }) => chain === only) : svm;
  const called = candidates.filter(({ manager }) => calls.some(({ program }) => program === manager));
  const [desired = candidates[0], other] = called;
  if (desired === undefined) throw new UserError("This is a Solana message, and the deployment has no Solana chain.");
  if (other !== undefined)
    throw new UserError(`This message fits both ${desired.chain} and ${other.chain}. Name one with --chain.`);
  const own = ownCalls(calls);
  const config = lookups.length === 0 ? createdConfig(own.calls) : null;
  if (config) return { chain: desired.chain, from: null, calls: [config], lookups, hazards: own.hazards };
  const signers = foreignSignerHazards(
    calls.flatMap(({ accounts }) => accounts),
    payer,
  );
  return { chain: desired.chain, from: payer, calls: own.calls, lookups, hazards: [...signers, ...own.hazards] };
}
