import { Download } from "lucide-react";
import type { Metadata } from "next";
import Link from "next/link";
import { notFound } from "next/navigation";
import type { ReactNode } from "react";
import { application } from "@/app/_lib/current";
import type { RouteProps } from "@/app/_lib/page-props";
import { requireCaller } from "@/app/_lib/session";
import { CloseButton } from "@/components/incidents/close-button";
import { Notes } from "@/components/incidents/notes";
import { Evidence, HeldCard, NextSteps, ROWS, TimelineCard } from "@/components/incidents/report-cards";
import { Badge, LinkButton, LiveRefresh, Notice, PageHeader, TimeAgo } from "@/components/kit";
import { can } from "@/lib/auth";
import { reportOn } from "@/lib/incidents/report";
import { findIncident } from "@/lib/incidents/store";
import { evidenceTotals, pauseSentence } from "@/lib/incidents/wording";

export async function generateMetadata({ params }: RouteProps<"id">): Promise<Metadata> {
  return { title: `Incident ${(await params).id}` };
}

export default async function IncidentPage({ params, searchParams }: RouteProps<"id">): Promise<ReactNode> {
  const caller = await requireCaller();
  const { db } = application();
  const { id: segment } = await params;
  const incident = (/^\d{1,9}$/.test(segment) ? await findIncident(db, Number(segment)) : null) ?? notFound();
  const report = await reportOn(db, incident);
  const { id, title, token, name, openedAt, closedAt, trips, held, notes } = report;
  const most = (await searchParams).rows === "many" ? ROWS.many : ROWS.few;
  const isOpen = closedAt === null;

  return (
    <div className="space-y-6">
      <PageHeader
        back={{ href: "/incidents", label: "Incidents" }}
        title={`Incident ${id}: ${title}`}
        badges={isOpen ? <Badge tone="danger">Open</Badge> : <Badge>Closed</Badge>}
        description={
          <>
            <Link href={`/tokens/${token}`} className="link">
              {name}
            </Link>{" "}
            · opened <TimeAgo time={openedAt} />
            {closedAt && (
              <>
                {" "}
                · closed <TimeAgo time={closedAt} />
              </>
            )}
          </>
        }
        actions={
          <>
            <LinkButton download icon={Download} href={`/api/incidents/${id}/export`}>
              Export as Markdown
            </LinkButton>
            {can(caller, "responder") && (
              <CloseButton {...{ id, trips, isOpen }} holdsUnbacked={held.transfers.some(({ unbacked }) => unbacked)} />
            )}
          </>
        }
      />
      <Notice tone={isOpen && trips > 0 ? "danger" : "neutral"} title={pauseSentence(report)}>
        {trips > 0 && evidenceTotals(report).map((line) => <p key={line}>{line}</p>)}
      </Notice>
      <NextSteps report={report} />
      <Evidence report={report} most={most} />
      <TimelineCard report={report} most={most} />
      <HeldCard report={report} most={most} />
      <Notes id={id} notes={notes} />
      <LiveRefresh />
    </div>
  );
}
