import { randomUUID } from "node:crypto";
import { CircleCheck } from "lucide-react";
import type { Metadata } from "next";
import type { ReactNode } from "react";
import { application } from "@/app/_lib/current";
import { requireCaller } from "@/app/_lib/session";
import { loadTokenView } from "@/app/_lib/token-view";
import { FindingList } from "@/components/changes/finding-list";
import { OutcomeCard } from "@/components/changes/outcome-card";
import { HeldNotice } from "@/components/emergency/held-notice";
import { Card, EmptyCard, LinkButton, Notice, ProblemList } from "@/components/kit";
import { UnreadNotices } from "@/components/overview/reading-notices";
import { ChainReviewCard } from "@/components/review/chain-review";
import { ProposeForm } from "@/components/review/propose-form";
import { RefreshOnReturn } from "@/components/review/refresh-on-return";
import { MigrationNotice } from "@/components/transceivers/migration-card";
import { StrandedCard } from "@/components/transceivers/stranded-card";
import { can } from "@/lib/auth";
import { causeOfDrift } from "@/lib/monitor/changes/drift";
import { titleOf } from "@/lib/ntt/changes/fold";
import { checkOutcome } from "@/lib/ntt/checks";
import { isMigrationNote, isPauseHeld } from "@/lib/ntt/plan";

export const metadata: Metadata = { title: "Review changes" };

// No live refresh: what is proposed must be what the reviewer read, so the page holds still.
export default async function ReviewPage({ params }: { params: Promise<{ token: string }> }): Promise<ReactNode> {
  const caller = await requireCaller();
  const { token, readings, review } = await loadTokenView((await params).token);
  const { chains, findings, errors } = review;
  const proposable = chains.filter(({ changes, conflicts }) => changes.length > 0 && conflicts.length === 0);
  const unsettled = findings.filter((finding) => !isPauseHeld(finding) && !isMigrationNote(finding));
  const unread = Object.values(readings).filter(({ read }) => read === "unreachable");
  const changes = proposable.flatMap((chain) => chain.changes);
  const { note } = await causeOfDrift(application().db, token, changes);
  const legs = chains.map(({ chain, changes, underway }) => ({
    chain,
    changes: [...underway.map(({ change }) => change), ...changes],
  }));

  return (
    <>
      <UnreadNotices readings={readings} admin={can(caller, "admin")} />
      <ProblemList title="The config asks for what cannot be built" problems={errors} />
      <HeldNotice findings={findings} />
      <MigrationNotice token={token.slug} migration={review.migration} />
      <StrandedCard token={token.slug} findings={review.stranded} />
      {unsettled.length > 0 && (
        <Card flush title="Differences that no transaction here can settle">
          <FindingList findings={unsettled} />
        </Card>
      )}
      {chains.length + findings.length + errors.length + unread.length === 0 && (
        <EmptyCard
          icon={CircleCheck}
          title="Nothing to change"
          actions={
            can(caller, "proposer") && <LinkButton href={`/tokens/${token.slug}/edit`}>Edit the config</LinkButton>
          }
        >
          Every chain managed here matches version {token.version} of the config.
        </EmptyCard>
      )}
      {chains.map((chain) => (
        <ChainReviewCard key={chain.chain} review={chain} readings={readings} />
      ))}
      <OutcomeCard outcome={checkOutcome(token.deployment, readings, legs)} />
      {can(caller, "proposer") ? (
        <ProposeForm
          token={token.slug}
          note={note?.slice(0, 120)}
          folded={titleOf(changes, readings)}
          digests={Object.fromEntries(proposable.map(({ chain, digest }) => [chain, digest]))}
        />
      ) : (
        proposable.length > 0 && (
          <Notice>A member with the proposer role can turn these changes into a proposal.</Notice>
        )
      )}
      <RefreshOnReturn rendering={randomUUID()} />
    </>
  );
}
