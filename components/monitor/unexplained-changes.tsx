import { ArrowRight, OctagonAlert } from "lucide-react";
import Link from "next/link";
import type { ReactNode } from "react";
import { application } from "@/app/_lib/current";
import { requireCaller } from "@/app/_lib/session";
import { loadTokenView } from "@/app/_lib/token-view";
import { ChangeList } from "@/components/changes/change-list";
import { AddressView, Card, TimeAgo, TransactionLink } from "@/components/kit";
import { can } from "@/lib/auth";
import type { Network } from "@/lib/ntt/chains";
import type { ControlChange } from "@/lib/monitor/changes/control";
import { isChange, isControl, keyOf, sentenceOf } from "@/lib/monitor/changes/difference";
import { pendingEdits } from "@/lib/monitor/changes/pending-edits";
import { holdsPause, reversalOf } from "@/lib/monitor/changes/revert";
import { listUnexplained, type Unexplained } from "@/lib/monitor/changes/unexplained";
import { UnexplainedActions } from "./unexplained-actions";

const MOST_SHOWN = 10;

function ControlList({ changes, network }: { changes: ControlChange[]; network: Network }): ReactNode {
  return (
    <ul aria-label="Changes of control" className="divide-y text-sm">
      {changes.map((change) => (
        <li key={keyOf(change)} className="grid items-baseline gap-x-4 px-4 py-2 md:grid-cols-[14rem_minmax(0,1fr)]">
          <span className="flex flex-wrap gap-x-1.5">
            <span className="first-letter:uppercase">{change.holder}</span>
            <AddressView address={change.address} label={null} network={network} chain={change.chain} />
          </span>
          <span className="flex flex-wrap items-baseline gap-x-2 wrap-anywhere">
            <span className="min-w-0 first-letter:uppercase">{change.subject}</span>
            {change.before !== null && (
              <>
                <span className="min-w-0 text-muted">{change.before}</span>
                <ArrowRight role="img" aria-label="became" className="size-3.5 shrink-0 self-center text-muted" />
              </>
            )}
            <span className="min-w-0 font-semibold">{change.after}</span>
          </span>
        </li>
      ))}
    </ul>
  );
}

function Origin({ report, network }: { report: Unexplained; network: Network }): ReactNode {
  const { chain, seenAt, sender, transactionId } = report;
  return (
    <>
      Seen <TimeAgo time={seenAt} />, and no proposal explains it.{" "}
      {sender && transactionId ? (
        <>
          Sent by <AddressView address={sender} network={network} chain={chain} /> in{" "}
          <TransactionLink id={transactionId} network={network} chain={chain} />
        </>
      ) : (
        "Its transaction could not be found."
      )}
    </>
  );
}

/** Changes made outside the console, newest first, until someone adopts or reverts them. */
export async function UnexplainedChanges({ token: slug }: { token: string }): Promise<ReactNode> {
  const { db } = application();
  const open = await listUnexplained(db, { tokenSlug: slug });
  if (open.length === 0) return null;
  const [caller, { token, last }, reverting] = await Promise.all([
    requireCaller(),
    loadTokenView(slug),
    db.proposal.findMany({
      where: { open: true, id: { in: open.flatMap(({ proposalId }) => proposalId ?? []) } },
      select: { id: true },
    }),
  ]);

  function card(report: Unexplained): ReactNode {
    const { id, chain, proposalId } = report;
    const state = last[chain]?.state;
    const [changes, control] = [report.changes.filter(isChange), report.changes.filter(isControl)];
    const underway = reverting.some((proposal) => proposal.id === proposalId);
    const reversal = state && !underway ? reversalOf(state, report, open) : [];
    const pending = state ? pendingEdits(token.deployment, { state, report, open }) : [];
    let advice: ReactNode = null;
    if (!can(caller, "proposer")) advice = "A proposer can adopt this, or propose to revert it.";
    if (control.length > 0) advice = "A change of control is undone with the multisig's own tools.";
    if (state && holdsPause(state, report)) {
      advice = (
        <Link href="/emergency" className="link">
          The pause is held. Unpause from the emergency page
        </Link>
      );
    }
    if (underway) {
      advice = (
        <Link href={`/proposals/${proposalId}`} className="link">
          Proposal #{proposalId} would revert it
        </Link>
      );
    }
    return (
      <Card
        key={id}
        flush
        className="border-danger-line"
        title={
          <span className="flex items-center gap-2 text-danger">
            <OctagonAlert aria-hidden className="size-4 shrink-0" />
            Unexplained change on {chain}
          </span>
        }
        description={<Origin report={report} network={token.network} />}
        footer={
          <>
            {advice && <p className="mr-auto text-sm text-muted">{advice}</p>}
            {can(caller, "proposer") && (
              <UnexplainedActions
                path={`/api/tokens/${slug}/unexplained/${id}`}
                acknowledge={changes.length === 0}
                reversal={reversal.map((change) => sentenceOf(change, state?.token.symbol))}
                pending={pending.map((change) => sentenceOf(change, state?.token.symbol))}
              />
            )}
          </>
        }
      >
        <div className="divide-y">
          {changes.length > 0 && <ChangeList changes={changes} stateOf={() => state} />}
          {control.length > 0 && <ControlList changes={control} network={token.network} />}
        </div>
      </Card>
    );
  }

  return (
    <div className="space-y-3">
      {open.slice(-MOST_SHOWN).reverse().map(card)}
      {open.length > MOST_SHOWN && (
        <p className="text-sm text-muted">
          {open.length - MOST_SHOWN} more will show as these are dealt with.{" "}
          <Link href={`/audit?token=${slug}&kind=change.unexplained`} className="link">
            The audit log has them all.
          </Link>
        </p>
      )}
    </div>
  );
}
