import { createHash } from "node:crypto";
import type { Tx } from "@/lib/db";
import type { Change } from "@/lib/ntt/changes/change";
import { isUnpause } from "@/lib/ntt/plan";
import { UserError } from "@/lib/ntt/problem";
import { totalText, unbackedLine, type StandingUnbacked } from "@/lib/ntt/tripwire/unbacked";
import { standingUnbacked } from "@/lib/tokens/unbacked";
import type { Leg, Proposal } from "./types";
import { mayStillUnpause } from "./unpauses";

const MOST_NAMED = 10;

type Acknowledged = Pick<StandingUnbacked, "key" | "incident" | "transfer" | "chain" | "amount" | "recipient">;

export interface Acknowledgement {
  /** For the summary of the proposal's audit entry. */
  sentence: string;
  transfers: Acknowledged[];
}

interface Unpausing {
  token: string;
  changes: Change[];
  symbol?: string | null;
  /** The `confirm` of an earlier refusal. It fits only the very transfers that that refusal was about. */
  given?: string;
}

/**
 * Refuses an unpause while an unbacked transfer is held, unless the proposer has acknowledged it. That holds for every
 * chain of the token: what is released on one can be carried to the others.
 */
export async function requireAcknowledged(
  tx: Tx,
  { token, changes, symbol, given }: Unpausing,
): Promise<Acknowledgement | null> {
  const held = changes.some(isUnpause) ? (await standingUnbacked(tx, token)).filter((trip) => trip.held) : [];
  if (held.length === 0) return null;
  const what = `${held.length === 1 ? "an unbacked transfer" : `${held.length} unbacked transfers`} of ${totalText(held, symbol)}`;
  const confirm = createHash("sha256")
    .update(JSON.stringify(held.map(({ key }) => key).sort()))
    .digest("hex")
    .slice(0, 12);
  if (given === confirm) {
    return {
      sentence: `Acknowledged that ${what} could then be released`,
      transfers: held.map(({ key, incident, transfer, chain, amount, recipient }) => ({
        ...{ key, incident, transfer, chain, amount, recipient },
      })),
    };
  }
  const named = held.slice(0, MOST_NAMED).map((trip) => unbackedLine(trip, symbol));
  if (held.length > MOST_NAMED)
    named.push(`and ${held.length - MOST_NAMED} more, listed in incident ${held.at(-1)?.incident}`);
  const message = [
    `After this unpause, anyone could release ${what}. Acknowledge that to go ahead.`,
    ...named.map((line) => `- ${line}`),
  ].join("\n");
  throw new UserError([{ path: "acknowledgeUnbacked", message, confirm }], "conflict");
}

export interface UnpauseRisk extends StandingUnbacked {
  /** Whether the proposer knew of it, and went ahead. */
  acknowledged: boolean;
}

/** What the signers of an unpause must know: the unbacked transfers that are held, or were found after it was proposed. */
export async function unpauseRisks(db: Tx, { id, token, createdAt, legs }: Proposal): Promise<UnpauseRisk[]> {
  const standing = legs.some(mayStillUnpause) ? await standingUnbacked(db, token) : [];
  const risks = standing.filter(({ held, at }) => held || new Date(at) > createdAt);
  if (risks.length === 0) return [];
  const entry = await db.auditEntry.findFirst({ where: { proposal: id, kind: "proposal.created" } });
  const { acknowledgedUnbacked = [] } = JSON.parse(entry?.details ?? "{}") as { acknowledgedUnbacked?: Acknowledged[] };
  const known = new Set(acknowledgedUnbacked.map(({ key }) => key));
  return risks.map((trip) => ({ ...trip, acknowledged: known.has(trip.key) }));
}

/** Why a leg needs a new review: it would unpause, and an unbacked transfer is held that its proposer did not know of. */
export async function unacknowledged(db: Tx, proposal: Proposal): Promise<(leg: Leg) => string[]> {
  const unknown = (await unpauseRisks(db, proposal)).find(({ held, acknowledged }) => held && !acknowledged);
  return (leg) =>
    unknown && mayStillUnpause(leg)
      ? [
          `An unbacked transfer is held on ${unknown.chain}, and nobody has acknowledged it. See incident ${unknown.incident}.`,
        ]
      : [];
}
