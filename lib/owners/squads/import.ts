import { platformOf, type Chain } from "@/lib/ntt/chains";
import type { Deployment } from "@/lib/ntt/deployment";
import { UserError } from "@/lib/ntt/problem";
import { foreignSignerHazards, withoutMemos } from "@/lib/platforms/solana/tx/calls";
import { parseBase58Message, type ParsedMessage } from "./export";

export interface ImportedMessage extends Omit<ParsedMessage, "payer"> {
  chain: Chain;
  from: ParsedMessage["payer"];
  hazards: string[];
}

/** A Squads message does not name its chain, so among several SVM chains it is matched by the manager it calls. */
export function importMessage(text: string, { chains }: Deployment): ImportedMessage {
  const { payer, calls, lookups } = parseBase58Message(text);
  const candidates = chains.filter(({ chain }) => platformOf(chain) === "solana");
  const called = candidates.filter(({ manager }) => calls.some(({ program }) => program === manager));
  const [desired = candidates[0], other] = called;
  if (desired === undefined) throw new UserError("This is a Solana message, and the deployment has no Solana chain.");
  if (other !== undefined) {
    throw new UserError(
      `This message fits both ${desired.chain} and ${other.chain}. Decode it against a file that lists only one of them.`,
    );
  }
  const hazards = foreignSignerHazards(
    calls.flatMap(({ accounts }) => accounts),
    payer,
  );
  return { chain: desired.chain, from: payer, calls: withoutMemos(calls), lookups, hazards };
}
