import { appendAudit, type Actor } from "@/lib/audit";
import type { Db } from "@/lib/db";
import type { Address } from "@/lib/ntt/address";
import { unappliedChanges } from "@/lib/ntt/changes/apply";
import { platformOf } from "@/lib/ntt/chains";
import type { Change } from "@/lib/ntt/changes/change";
import { UserError } from "@/lib/ntt/problem";
import type { ChainState } from "@/lib/ntt/state";
import { createProposal } from "@/lib/proposals/create";
import { requireState } from "@/lib/proposals/surroundings";
import type { Proposal } from "@/lib/proposals/types";
import { getToken } from "@/lib/tokens/config";
import { refreshObservation } from "@/lib/tokens/readings";
import { isChange, keyOf } from "./difference";
import { listUnexplained, type Unexplained } from "./unexplained";

const NOBODY: Address = `0x${"0".repeat(40)}`;

/** The change that undoes another, or null where the contracts have none. */
function inverse(change: Change): Change | null {
  const { chain } = change;
  switch (change.kind) {
    case "transceiver-add":
      return { kind: "transceiver-remove", chain, before: change.after, after: null };
    case "transceiver-remove":
      return { kind: "transceiver-add", chain, before: null, after: change.before };
    case "pauser":
    case "transceiver-pauser":
      return { ...change, before: change.after, after: change.before ?? NOBODY };
    case "owner":
      if (change.before === null) return null;
      // On Solana the transfer is still pending, and the owner cancels it by claiming.
      if (platformOf(chain) === "solana") return { ...change, kind: "claim-owner", after: change.before };
      return { ...change, before: change.after, after: change.before };
    case "claim-owner":
      if (change.before === null || change.before === change.after) return null;
      return { kind: "owner", chain, before: change.after, after: change.before };
    case "transceiver-peer":
    case "broadcast":
    case "unrecognized":
      return null;
    default:
      // For each of the other kinds, `before` and `after` are of one type.
      return change.before === null ? null : ({ ...change, before: change.after, after: change.before } as Change);
  }
}

/** As in a plan: a pause first, then additions, removals before the threshold that they move, and ownership last. */
function rank(change: Change): number {
  if (change.kind === "paused") return change.after ? 0 : 5;
  const ranks: Partial<Record<Change["kind"], number>> = {
    "transceiver-add": 1,
    "transceiver-remove": 3,
    threshold: 4,
  };
  return change.kind === "owner" || change.kind === "claim-owner" ? 6 : (ranks[change.kind] ?? 2);
}

/** What would put a report's settings back as they were before the first of the open reports that touched each. */
export function reversalOf(state: ChainState, report: Unexplained, open: Unexplained[]): Change[] {
  const all = open.filter(({ chain }) => chain === report.chain).flatMap(({ changes }) => changes.filter(isChange));
  const wanted = report.changes.flatMap((difference) => {
    const first = all.find((change) => keyOf(change) === keyOf(difference));
    return (first && inverse(first)) ?? [];
  });
  return unappliedChanges(state, wanted).sort((a, b) => rank(a) - rank(b));
}

export function reportAmong(open: Unexplained[], id: number): Unexplained {
  const report = open.find((item) => item.id === id);
  if (report) return report;
  throw new UserError(`There is no open unexplained change ${id}. Someone may have dealt with it.`, "not-found");
}

/** Opens a proposal that undoes an unexplained change. The report stays open until that has executed. */
export async function proposeRevert(
  db: Db,
  { token: slug, id, reason, actor }: { token: string; id: number; reason: string; actor: Actor },
): Promise<Proposal> {
  const token = await getToken(db, slug);
  const open = await listUnexplained(db, { tokenSlug: slug });
  const report = reportAmong(open, id);
  const { chain, transactionId } = report;
  const { readings } = await refreshObservation(db, token);
  const changes = reversalOf(requireState(readings, chain), report, open);
  if (changes.length === 0) {
    throw new UserError("Nothing here can be reverted by a proposal: it is undone already, or for good.", "conflict");
  }
  const origin = transactionId ? `Transaction ${transactionId}` : "A transaction";
  const proposal = await createProposal(db, {
    ...{ token, readings, changes, actor },
    title: `Revert an unexplained change on ${chain}`,
    reason: reason || `${origin} made this change without a proposal.`,
  });
  await db.$transaction(async (tx) => {
    await tx.unexplainedChange.update({ where: { id }, data: { proposalId: proposal.id } });
    await appendAudit(tx, {
      ...{ actor, chain, token: slug, proposal: proposal.id },
      kind: "change.revert-proposed",
      summary: `Proposed to revert unexplained change ${id} on ${chain}`,
      details: { change: id },
    });
  });
  return proposal;
}
