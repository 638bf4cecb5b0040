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
import type { LegContext } from "@/components/proposals/leg-view";
import { ProposalBody } from "@/components/proposals/proposal-body";
import { ProposalBadges } from "@/components/proposals/status-badge";
import { StrandedCard } from "@/components/transceivers/stranded-card";
import { SignerEffectsCard, SignerWarnings } from "@/components/signers/effects-card";
import { listAudit } from "@/lib/audit";
import { loadPastNames } from "@/lib/audit/past-names";
import { can } from "@/lib/auth";
import { autoStatus } from "@/lib/monitor/auto-execute/plan";
import { rearmingFor } from "@/lib/owners/safe/arming/rearm";
import { serviceStanding } from "@/lib/owners/safe/queue/legs";
import { checkOutcome } from "@/lib/ntt/checks";
import { roleLabels } from "@/lib/ntt/role-labels";
import { stateOf } from "@/lib/ntt/state";
import { listComments } from "@/lib/proposals/comments";
import { contradictions } from "@/lib/proposals/contradictions";
import { alterations } from "@/lib/proposals/digest";
import { hasMovedOn } from "@/lib/proposals/follow";
import { blockerOf, nonceRivals } from "@/lib/proposals/helper-legs";
import { strandingOfProposal } from "@/lib/proposals/stages";
import { isActive, isLive } from "@/lib/proposals/status";
import { findProposal } from "@/lib/proposals/store";
import { effectsOfProposal } from "@/lib/rotation/effects";
import { getToken } from "@/lib/tokens/config";
import { loadObservation } from "@/lib/tokens/readings";

export async function generateMetadata({ params }: RouteProps<"id">): Promise<Metadata> {
  return { title: `Proposal #${(await params).id}` };
}

export default async function ProposalPage({ params }: RouteProps<"id">): Promise<ReactNode> {
  const caller = await requireCaller();
  const { db, armedPauses } = application();
  const proposal = (await findProposal(db, Number((await params).id))) ?? notFound();
  const { id, title, author, createdAt, expiresAt, open, withdrawn, legs } = proposal;
  const token = await getToken(db, proposal.token);
  const [{ readings }, altered, comments, history, namesAt, rearming, automatic] = await Promise.all([
    loadObservation(db, token),
    alterations(db, proposal),
    listComments(db, id),
    listAudit(db, { proposal: id, limit: 20 }),
    loadPastNames(db),
    rearmingFor(armedPauses, proposal),
    autoStatus(armedPauses, proposal),
  ]);
  const effects = await effectsOfProposal(armedPauses, token, proposal);
  const contradicted = await contradictions(db, { token, proposal, readings });
  const contexts = await Promise.all(
    legs.map(async (leg): Promise<LegContext> => {
      const [blockedBy, rivals, standing] = await Promise.all([
        blockerOf(db, leg),
        nonceRivals(db, leg),
        serviceStanding(db, leg),
      ]);
      const movedOn = hasMovedOn(stateOf(readings, leg.chain), legs, leg);
      return { movedOn, contradicted: contradicted[leg.id] ?? [], blockedBy, rivals, standing };
    }),
  );
  const outcome = checkOutcome(token.deployment, readings, legs.filter(isActive));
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
        />
        <StrandedCard token={token.slug} findings={await strandingOfProposal(db, proposal)} />
        <ProblemList
          title="This proposal was altered after it was made. Do not sign it."
          problems={altered.map((message) => ({ message }))}
        />
        {effects && open && <SignerWarnings effects={effects} />}
        <ProposalBody
          facts={{ proposal, readings, outcome, altered: altered.length > 0 }}
          contexts={contexts}
          linked={caller.wallets}
          armings={rearming.ahead}
          automatic={automatic}
        >
          <OutcomeCard outcome={outcome} />
          {effects && (
            <SignerEffectsCard effects={effects} executed={!legs.some(isActive)} isAdmin={can(caller, "admin")} />
          )}
          <RearmPrompt rearming={rearming} />
        </ProposalBody>
        {open && withdrawn === null && can(caller, "proposer") && (
          <div className="flex justify-end">
            <CancelButton id={id} liveOn={liveOn} />
          </div>
        )}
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
