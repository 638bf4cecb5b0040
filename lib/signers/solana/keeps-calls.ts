import { base64 } from "@scure/base";
import type { SolanaCall } from "@/lib/ntt/call";
import { callsOf, sameCalls } from "@/lib/platforms/solana/tx/calls";
import { withoutBudget } from "@/lib/platforms/solana/tx/open";
import { decodeTransaction } from "@/lib/platforms/solana/tx/wire";

const callsIn = (transaction: string): SolanaCall[] => callsOf(decodeTransaction(base64.decode(transaction)).message);

/** Whether what a wallet signed makes each call that it was given, once and in order. It may add calls of its own. */
export function keepsCalls(given: string, signed: string): boolean {
  try {
    const wanted = withoutBudget(callsIn(given));
    const kept = callsIn(signed).filter((call) => wanted.some((each) => sameCalls([call], [each])));
    return sameCalls(kept, wanted);
  } catch {
    return false;
  }
}
