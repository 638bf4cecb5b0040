import { ArrowRight, OctagonAlert } from "lucide-react";
import Link from "next/link";
import type { ReactNode } from "react";
import { application } from "@/app/_lib/current";
import { requireCaller } from "@/app/_lib/session";
import { loadTokenView } from "@/app/_lib/token-view";
import { ChangeList } from "@/components/changes/change-list";
import { AddressView, Card, ChainMark, Disclosure, TimeAgo, TransactionLink } from "@/components/kit";
import { can } from "@/lib/auth";
import type { Network } from "@/lib/ntt/chains";
import type { Change } from "@/lib/ntt/changes/change";
import type { ChainState } from "@/lib/ntt/state";
import { actsOf, byChain, chainsOf, type Act } from "@/lib/monitor/changes/acts";
import type { ControlChange } from "@/lib/monitor/changes/control";
import { isChange, isControl, keyOf, sentenceOf } from "@/lib/monitor/changes/difference";
import { pendingEdits } from "@/lib/monitor/changes/pending-edits";
import { holdsPause, reversalOf } from "@/lib/monitor/changes/revert";
import { listUnexplained, type Unexplained } from "@/lib/monitor/changes/unexplained";
import { ActSummary } from "./act-summary";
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
  const [caller, { token, last, readings }, reverting] = await Promise.all([
    requireCaller(),
    loadTokenView(slug),
    db.proposal.findMany({
      where: { open: true, id: { in: open.flatMap(({ proposalId }) => proposalId ?? []) } },
      select: { id: true },
    }),
  ]);

  const proposalOf = ({ proposalId }: Unexplained): number | undefined =>
    reverting.find((proposal) => proposal.id === proposalId)?.id;

  function adviceOn(reports: Unexplained[]): ReactNode {
    const link = (href: string, text: string): ReactNode => (
      <Link href={href} className="link">
        {text}
      </Link>
    );
    const underway = reports.map(proposalOf).find(Boolean);
    if (underway) return link(`/proposals/${underway}`, `Proposal #${underway} would revert it`);
    const isHeld = (report: Unexplained): boolean => {
      const state = last[report.chain]?.state;
      return state !== undefined && holdsPause(state, report);
    };
    if (reports.some(isHeld)) return link("/emergency", "The pause is held. Unpause from the emergency page");
    const control = reports.flatMap(({ changes }) => changes.filter(isControl));
    if (control.some(({ setting }) => setting !== "member" && setting !== "threshold"))
      return "A change of control is undone with the multisig's own tools.";
    if (control.length > 0) return link(`/tokens/${slug}/signers`, "See who can sign now, or change it back");
    return can(caller, "proposer") ? null : "A proposer can adopt this, or propose to revert it.";
  }

  function actionsOn(reports: Act): ReactNode {
    if (!can(caller, "proposer")) return null;
    const said = (some: Unexplained[], changesOf: (state: ChainState, report: Unexplained) => Change[]): string[] =>
      byChain(some).flatMap((report) => {
        const state = last[report.chain]?.state;
        return state ? changesOf(state, report).map((change) => sentenceOf(change, state.token.symbol)) : [];
      });
    const [{ id }, ...rest] = reports;
    return (
      <UnexplainedActions
        path={`/api/tokens/${slug}/unexplained/${id}`}
        also={rest.map((report) => report.id)}
        acknowledge={!reports.some(({ changes }) => changes.some(isChange))}
        reversal={reports.some(proposalOf) ? [] : said(reports, (state, report) => reversalOf(state, report, open))}
        pending={said(reports, (state, report) => pendingEdits(token.deployment, { state, report, open }))}
      />
    );
  }

  function listsOf({ chain, changes: all }: Unexplained): ReactNode {
    const [changes, control] = [all.filter(isChange), all.filter(isControl)];
    return (
      <div className="divide-y">
        {changes.length > 0 && <ChangeList changes={changes} stateOf={() => last[chain]?.state} />}
        {control.length > 0 && <ControlList changes={control} network={token.network} />}
      </div>
    );
  }

  function transactionsOf(act: Act): ReactNode {
    return (
      <>
        <ActSummary act={act} readings={readings} />
        <div className="border-t px-4 py-2">
          <Disclosure summary={`Each of the ${act.length} transactions`}>
            <div className="space-y-2">
              {act.map((report) => (
                <Card
                  key={report.id}
                  flush
                  title={<ChainMark chain={report.chain} />}
                  description={<Origin report={report} network={token.network} />}
                  footer={report.changes.some(isChange) && actionsOn([report])}
                >
                  {listsOf(report)}
                </Card>
              ))}
            </div>
          </Disclosure>
        </div>
      </>
    );
  }

  function card(act: Act): ReactNode {
    const [[first], advice] = [act, adviceOn(act)];
    return (
      <Card
        key={first.act}
        flush
        className="border-danger-line"
        title={
          <span className="flex items-center gap-2 text-danger">
            <OctagonAlert aria-hidden className="size-4 shrink-0" />
            Unexplained change on {chainsOf(act)}
          </span>
        }
        description={
          act.length === 1 ? (
            <Origin report={first} network={token.network} />
          ) : (
            <>
              First seen <TimeAgo time={first.seenAt} />, and no proposal explains it.
            </>
          )
        }
        footer={
          <>
            {advice && <p className="mr-auto text-sm text-muted">{advice}</p>}
            {actionsOn(act)}
          </>
        }
      >
        {act.length === 1 ? listsOf(first) : transactionsOf(act)}
      </Card>
    );
  }

  const acts = actsOf(open);
  return (
    <div className="space-y-3">
      {acts.slice(-MOST_SHOWN).reverse().map(card)}
      {acts.length > MOST_SHOWN && (
        <p className="text-sm text-muted">
          {acts.length - MOST_SHOWN} more will show as these are dealt with.{" "}
          <Link href={`/audit?token=${slug}&kind=change.unexplained`} className="link">
            The audit log has them all.
          </Link>
        </p>
      )}
    </div>
  );
}
