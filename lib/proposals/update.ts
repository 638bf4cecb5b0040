import { appendAudit, type AuditInput } from "@/lib/audit";
import type { Db, Tx } from "@/lib/db";
import type { Readings } from "@/lib/ntt/state";
import { keepConfigInStep } from "./own-config";
import { deriveStatuses } from "./status";
import { lockProposal, writeProposal } from "./store";
import { storyOf } from "./story";
import type { Leg, Proposal } from "./types";

export interface Update {
  proposal: Proposal;
  /** The audit entry for what a person did. Entries for its consequences are derived, and recorded after it. */
  entry?: Omit<AuditInput, "token" | "proposal">;
  /** They give the token's symbol to the entries that describe changes. */
  readings?: Readings;
}

/** The one way to change a proposal: its rows, its statuses and its audit entries commit together. */
export function updateProposal(
  db: Db,
  id: number,
  change: (current: Proposal, tx: Tx) => Update | Promise<Update>,
): Promise<Proposal> {
  return db.$transaction(async (tx) => {
    const before = await lockProposal(tx, id);
    const { proposal, entry, readings = {} } = await change(before, tx);
    const after = deriveStatuses(proposal);
    await writeProposal(tx, before, after);
    // Before any audit entry: every other writer takes the config's lock before the log's.
    await keepConfigInStep(tx, { before, after, actor: entry?.actor ?? { type: "system" } });
    if (entry) await appendAudit(tx, { ...entry, token: after.token, proposal: id });
    for (const told of storyOf(before, after, readings)) await appendAudit(tx, told);
    return after;
  });
}

export function withLeg(proposal: Proposal, leg: Leg): Proposal {
  return { ...proposal, legs: proposal.legs.map((other) => (other.id === leg.id ? leg : other)) };
}
