import type { Metadata } from "next";
import Link from "next/link";
import { notFound } from "next/navigation";
import type { ReactNode } from "react";
import { application } from "@/app/_lib/current";
import type { RouteProps } from "@/app/_lib/page-props";
import { requireCaller } from "@/app/_lib/session";
import { AuditList } from "@/components/audit/audit-list";
import { OutcomeCard } from "@/components/changes/outcome-card";
import { RearmPrompt } from "@/components/emergency/rearm-prompt";
import { Card, LabelsProvider, LiveRefresh, PageHeader, ProblemList, TimeAgo } from "@/components/kit";
import { CancelButton } from "@/components/proposals/cancel-button";
import { Comments } from "@/components/proposals/comments";
import { LegCard } from "@/components/proposals/leg-card";
import { ProposalSummary } from "@/components/proposals/proposal-summary";
import { ProposalBadges } from "@/components/proposals/status-badge";
import { listAudit } from "@/lib/audit";
import { loadPastNames } from "@/lib/audit/past-names";
import { can } from "@/lib/auth";
import { serviceStanding } from "@/lib/owners/safe/queue/legs";
import { roleLabels } from "@/lib/ntt/role-labels";
import { stateOf } from "@/lib/ntt/state";
import { listComments } from "@/lib/proposals/comments";
import { contradictions } from "@/lib/proposals/contradictions";
import { alterations } from "@/lib/proposals/digest";
import { hasMovedOn } from "@/lib/proposals/follow";
import { blockerOf, nonceRivals } from "@/lib/proposals/helper-legs";
import { isActive, isLive } from "@/lib/proposals/status";
import { findProposal } from "@/lib/proposals/store";
import { getToken } from "@/lib/tokens/config";
import { loadObservation } from "@/lib/tokens/readings";

export async function generateMetadata({ params }: RouteProps<"id">): Promise<Metadata> {
  return { title: `Proposal #${(await params).id}` };
}

export default async function ProposalPage({ params }: RouteProps<"id">): Promise<ReactNode> {
  const caller = await requireCaller();
  const { db } = application();
  const proposal = (await findProposal(db, Number((await params).id))) ?? notFound();
  const { id, title, author, createdAt, expiresAt, open, withdrawn, legs } = proposal;
  const token = await getToken(db, proposal.token);
  const [{ readings }, altered, comments, history, namesAt, blockers, rivals, standings] = await Promise.all([
    loadObservation(db, token),
    alterations(db, proposal),
    listComments(db, id),
    listAudit(db, { proposal: id, limit: 20 }),
    loadPastNames(db),
    Promise.all(legs.map((leg) => blockerOf(db, leg))),
    Promise.all(legs.map((leg) => nonceRivals(db, leg))),
    Promise.all(legs.map((leg) => serviceStanding(db, leg))),
  ]);
  const contradicted = await contradictions(db, { token, proposal, readings });
  const liveOn = [...new Set(legs.filter(isLive).map(({ chain }) => chain))];
  const closing = open ? undefined : history.entries.find(({ kind }) => kind !== "proposal.commented");

  return (
    <LabelsProvider labels={roleLabels(readings)} past={closing && namesAt(closing.seq)}>
      <div className="space-y-6">
        <PageHeader
          back={{ href: "/proposals", label: "Proposals" }}
          title={`#${id} ${title}`}
          badges={<ProposalBadges proposal={proposal} />}
          description={
            <>
              <Link href={`/tokens/${token.slug}`} className="link">
                {token.name}
              </Link>{" "}
              · proposed by {author} <TimeAgo time={createdAt} />
              {expiresAt && open && withdrawn === null && (
                <>
                  {" "}
                  · expires <TimeAgo time={expiresAt} />
                </>
              )}
            </>
          }
          actions={open && withdrawn === null && can(caller, "proposer") && <CancelButton id={id} liveOn={liveOn} />}
        />
        <ProblemList
          title="This proposal was altered after it was made. Do not sign it."
          problems={altered.map((message) => ({ message }))}
        />
        <ProposalSummary proposal={proposal} readings={readings} />
        <RearmPrompt proposal={proposal} />
        <OutcomeCard deployment={token.deployment} readings={readings} legs={legs.filter(isActive)} />
        {legs.map((leg, i) => (
          <LegCard
            key={leg.id}
            proposal={proposal}
            leg={leg}
            readings={readings}
            altered={altered.length > 0}
            movedOn={hasMovedOn(stateOf(readings, leg.chain), legs, leg)}
            contradicted={contradicted[leg.id] ?? []}
            rivals={rivals[i] ?? { wanted: [], rejecting: [] }}
            blockedBy={blockers[i] ?? null}
            standing={standings[i] ?? null}
          />
        ))}
        <Comments proposal={id} comments={comments} />
        <Card
          flush
          title="History"
          actions={
            history.next !== null && (
              <Link className="link text-sm" href={`/audit?proposal=${id}`}>
                All of it
              </Link>
            )
          }
        >
          <AuditList entries={history.entries} tokens={[token]} namesAt={namesAt} withinProposal />
        </Card>
        <LiveRefresh />
      </div>
    </LabelsProvider>
  );
}
