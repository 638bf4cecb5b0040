import type { Db, Tx } from "@/lib/db";
import { UserError } from "@/lib/ntt/problem";
import { entriesOf, stateOf } from "@/lib/ntt/state";
import { acknowledgedReason } from "@/lib/proposals/acknowledgement";
import { createProposal, type ProposalDetails } from "@/lib/proposals/create";
import type { Proposal } from "@/lib/proposals/types";
import { saveConfig } from "@/lib/tokens/config";
import type { Action } from "./action";
import { resolveAction } from "./resolve";

export interface ActionProposal extends ProposalDetails {
  slug: string;
  action: Action;
  /** The digest of a preview. With it, nothing but what that preview showed is proposed. */
  reviewed?: string;
  /** For an unpause while an unbacked transfer is held: the `confirm` of the refusal that names it. */
  acknowledgeUnbacked?: string;
}

/** Proposes an action, and saves the matching config in the same database transaction. */
export async function proposeAction(
  db: Db,
  { slug, action, reviewed, acknowledgeUnbacked: given, ...details }: ActionProposal,
): Promise<Proposal> {
  const { token, readings, chains, edits, digest } = await resolveAction(db, { slug, action });
  if (reviewed !== undefined && reviewed !== digest) {
    throw new UserError("The changes are no longer those that you reviewed. Preview them again.", "conflict");
  }
  const { title: note, actor } = details;
  const save = (tx: Tx): Promise<unknown> =>
    saveConfig(tx, { slug, text: token.text, note, basedOn: token.version - 1, actor });
  const changes = chains.flatMap((item) => item.changes);
  const liftsPause = action.type === "unpause";
  if (liftsPause) {
    const symbol =
      entriesOf(readings)
        .map(([chain]) => stateOf(readings, chain)?.token.symbol)
        .find(Boolean) ?? null;
    details.reason = await acknowledgedReason(db, { token: slug, reason: details.reason, symbol, given });
  }
  return createProposal(db, {
    ...{ ...details, token, readings, changes, liftsPause },
    ...(edits.length > 0 && { saveConfig: save }),
  });
}
