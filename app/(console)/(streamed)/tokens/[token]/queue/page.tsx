import type { Metadata } from "next";
import type { ReactNode } from "react";
import { application } from "@/app/_lib/current";
import { requireCaller } from "@/app/_lib/session";
import { loadTokenView } from "@/app/_lib/token-view";
import { EmptyCard, LiveRefresh, Notice, Section } from "@/components/kit";
import { ImportForm } from "@/components/imports/import-form";
import { QueueCard, UnseenNotice } from "@/components/imports/queue-card";
import { RefreshButton } from "@/components/imports/refresh-button";
import { StrandedCard } from "@/components/transceivers/stranded-card";
import { can } from "@/lib/auth";
import { entriesOf } from "@/lib/ntt/state";
import { loadQueues } from "@/lib/imports/queue";
import { strandingOf } from "@/lib/proposals/stages";

export const metadata: Metadata = { title: "Multisig queue" };

export default async function QueuePage({ params }: { params: Promise<{ token: string }> }): Promise<ReactNode> {
  const caller = await requireCaller();
  const { token, readings, last } = await loadTokenView((await params).token);
  const queues = await loadQueues(application().db, token, { readings, last });
  const unseen = [...new Set(queues.filter(({ visible }) => !visible).map(({ chain }) => chain))];
  const unread = entriesOf(readings).flatMap(([chain, reading]) =>
    reading.read === "unreachable" ? [{ chain, ...reading }] : [],
  );
  const pending = queues.flatMap(({ entries }) => entries.flatMap(({ changes }) => changes));
  const stranded = await strandingOf(application().db, { token, readings }, pending);
  const mayPropose = can(caller, "proposer");

  return (
    <>
      <Section
        title="Pending from other tools"
        description="What waits in this token's multisigs and timelocks and is not one of the console's proposals, decoded against the chains."
        actions={<RefreshButton token={token.slug} label="Read now" />}
      >
        {unread.map(({ chain, error }) => (
          <Notice key={chain} tone="warn" title={`${chain} could not be read`}>
            {error} {last[chain] ? "Its values here are from the last reading." : "Its multisigs are not known."}
          </Notice>
        ))}
        {queues.length + unread.length === 0 && (
          <EmptyCard title="No multisig holds a role">
            Once a Safe, a Squads vault or a timelock owns this token&apos;s managers, what waits in it shows here.
          </EmptyCard>
        )}
        <StrandedCard token={token.slug} findings={stranded} />
        {queues
          .filter(({ visible }) => visible)
          .map((queue) => (
            <QueueCard key={`${queue.chain} ${queue.address}`} queue={queue} mayPropose={mayPropose} />
          ))}
        <UnseenNotice chains={unseen} isAdmin={can(caller, "admin")} />
      </Section>
      <ImportForm token={token.slug} readings={readings} mayPropose={mayPropose} />
      <LiveRefresh />
    </>
  );
}
