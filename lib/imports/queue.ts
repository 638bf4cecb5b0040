import { queueOf } from "@/lib/owners/queue";
import { multisigsIn, type Multisig } from "@/lib/owners/queue/multisigs";
import type { Listed, Listing, Pending, QueueSource } from "@/lib/owners/queue/source";
import type { Db } from "@/lib/db";
import { withFileChecks } from "@/lib/ntt/checks/changes";
import type { Finding } from "@/lib/ntt/finding";
import { checkOutcome } from "@/lib/ntt/checks";
import type { ChainState } from "@/lib/ntt/state";
import { mapInTurns } from "@/lib/runtime/turns";
import type { TokenConfig } from "@/lib/tokens/config";
import type { Observation } from "@/lib/tokens/readings";
import { explainImported, isVerified, judge, type Decoded } from "./explain";
import { countCalls, LONGEST_TEXT, MOST_CALLS, tooManyCalls, type ImportedTransaction } from "./parse";

export interface QueueEntry extends Listed, Decoded {
  verified: boolean;
}

export type Queue = Multisig & Listing<QueueEntry> & Pick<QueueSource, "positionName">;

/** One that is too long to decode is still listed, and is never verified. */
function explainLimited(state: ChainState, transaction: ImportedTransaction): Decoded {
  const count = countCalls(transaction);
  if (count <= MOST_CALLS) return explainImported(state, transaction);
  const hazards = [tooManyCalls(count), ...transaction.hazards.slice(0, MOST_CALLS)];
  return judge({ ...transaction, payload: null, hazards }, []);
}

/** What others have pending in a token's multisigs, against its last readings. It reads the database alone. */
export async function loadQueues(db: Db, { deployment }: TokenConfig, observation: Observation): Promise<Queue[]> {
  function judged({ chain, state }: Multisig, { transaction, warnings = [], ...listed }: Pending): QueueEntry {
    const decoded = explainLimited(state, { ...transaction, chain, lookups: [] });
    const { changes } = decoded;
    const findings = [
      ...decoded.findings,
      ...warnings.map((item): Finding => ({ ...item, severity: "warning", chain })),
    ];
    if (changes.some(({ kind }) => kind !== "unrecognized")) {
      const { whole } = checkOutcome(deployment, observation.readings, [{ chain, changes }]);
      findings.push(...withFileChecks(whole, { deployment, changes, readings: observation.readings }));
    }
    return { ...decoded, ...listed, findings, verified: isVerified(decoded) };
  }
  const queues = multisigsIn(observation).map(async (multisig): Promise<Queue[]> => {
    const source = queueOf(multisig.controller);
    if (source === undefined) return [];
    const listing = await source.load(db, multisig, { longest: LONGEST_TEXT });
    const entries = await mapInTurns(listing.entries, (pending) => judged(multisig, pending));
    return [{ ...multisig, ...listing, entries, positionName: source.positionName }];
  });
  return (await Promise.all(queues)).flat();
}
