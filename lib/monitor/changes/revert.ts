import { appendAudit, type Actor } from "@/lib/audit";
import type { Db } from "@/lib/db";
import { resolveChanges, unappliedChanges } from "@/lib/ntt/changes/apply";
import { kindOf, type Change } from "@/lib/ntt/changes/change";
import { UNDO_ORDER } from "@/lib/ntt/changes/kind";
import { isPause, isUnpause, whyHeld } from "@/lib/ntt/plan";
import { UserError } from "@/lib/ntt/problem";
import type { ChainState } from "@/lib/ntt/state";
import { createProposal } from "@/lib/proposals/create";
import { requireState } from "@/lib/proposals/context";
import type { Proposal } from "@/lib/proposals/types";
import { getToken } from "@/lib/tokens/config";
import { refreshObservation } from "@/lib/tokens/readings";
import { byChain, chainsOf } from "./acts";
import { isChange, keyOf } from "./difference";
import { listUnexplained, type Unexplained } from "./unexplained";

const rank = (change: Change): number => kindOf(change).undoOrder?.(change) ?? UNDO_ORDER.settings;

/** What would put a report's settings back as they were before the first of the open reports that touched each. */
export function reversalOf(state: ChainState, report: Unexplained, open: Unexplained[]): Change[] {
  const all = open.filter(({ chain }) => chain === report.chain).flatMap(({ changes }) => changes.filter(isChange));
  const wanted = report.changes.flatMap((difference) => {
    const first = all.find((change) => keyOf(change) === keyOf(difference));
    return (first && kindOf(first).undo(first)) ?? [];
  });
  // A pause that no proposal made is held.
  const undoing = unappliedChanges(state, wanted)
    .filter((change) => !isUnpause(change))
    .sort((a, b) => rank(a) - rank(b));
  // Each starts from what the chain holds now, which a later change may have moved again.
  return resolveChanges(state, undoing);
}

/** Whether a report is of a pause that is still on, which no revert lifts. */
export const holdsPause = (state: ChainState, { changes }: Unexplained): boolean =>
  state.paused && changes.some(isPause);

export function reportAmong(open: Unexplained[], id: number): Unexplained {
  const report = open.find((item) => item.id === id);
  if (report) return report;
  throw new UserError(`There is no open unexplained change ${id}. Someone may have dealt with it.`, "not-found");
}

/** Opens one proposal that undoes some unexplained changes. Their reports stay open until it has executed. */
export async function proposeRevert(
  db: Db,
  { token: slug, ids, reason, actor }: { token: string; ids: [number, ...number[]]; reason: string; actor: Actor },
): Promise<Proposal> {
  const token = await getToken(db, slug);
  const open = await listUnexplained(db, { tokenSlug: slug });
  const reports = [...new Set(ids)].map((id) => reportAmong(open, id));
  const { readings } = await refreshObservation(db, token);
  const chains = byChain(reports).map((report) => ({ report, state: requireState(readings, report.chain) }));
  const changes = chains.flatMap(({ state, report }) => reversalOf(state, report, open));
  if (changes.length === 0) {
    const held = chains.find(({ state, report }) => holdsPause(state, report));
    if (held) throw new UserError(whyHeld(held.state.chain), "conflict");
    throw new UserError("Nothing here can be reverted by a proposal: it is undone already, or for good.", "conflict");
  }
  const transactionId = reports[0]?.transactionId;
  const origin =
    reports.length > 1
      ? `${reports.length} transactions`
      : transactionId
        ? `Transaction ${transactionId}`
        : "A transaction";
  const proposal = await createProposal(db, {
    ...{ token, readings, changes, actor },
    title: `Revert an unexplained change on ${chainsOf(changes)}`,
    reason: reason || `${origin} made this change without a proposal.`,
  });
  await db.$transaction(async (tx) => {
    for (const { id, chain } of reports.filter((report) => changes.some(({ chain }) => chain === report.chain))) {
      await tx.unexplainedChange.update({ where: { id }, data: { proposalId: proposal.id } });
      await appendAudit(tx, {
        ...{ actor, chain, token: slug, proposal: proposal.id },
        kind: "change.revert-proposed",
        summary: `Proposed to revert unexplained change ${id} on ${chain}`,
        details: { change: id },
      });
    }
  });
  return proposal;
}
