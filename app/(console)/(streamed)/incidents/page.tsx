import { ShieldCheck } from "lucide-react";
import type { Metadata } from "next";
import Link from "next/link";
import type { ReactNode } from "react";
import { application } from "@/app/_lib/current";
import type { RouteProps } from "@/app/_lib/page-props";
import { requireCaller } from "@/app/_lib/session";
import { counted, EmptyCard, LinkButton, ListCard, LiveRefresh, PageHeader, Row, TimeAgo } from "@/components/kit";
import { listIncidents, type Incident } from "@/lib/incidents/store";

export const metadata: Metadata = { title: "Incidents" };

export default async function IncidentsPage({ searchParams }: RouteProps<never>): Promise<ReactNode> {
  await requireCaller();
  const { db } = application();
  const { before } = await searchParams;
  const [{ open, closed, next }, tokens] = await Promise.all([
    listIncidents(db, { before: /^\d{1,9}$/.test(`${before}`) ? Number(before) : undefined }),
    db.token.findMany({ select: { slug: true, name: true } }),
  ]);
  const row = ({ id, token, title, trips, openedAt }: Incident): ReactNode => (
    <Row key={id}>
      <Link prefetch={false} href={`/incidents/${id}`} className="link font-medium">
        Incident {id}: {title}
      </Link>
      <span>
        {tokens.find(({ slug }) => slug === token)?.name ?? token}
        {trips > 0 && <span className="text-muted"> · {counted(trips, "trip")}</span>}
      </span>
      <span className="text-muted">
        Opened <TimeAgo time={openedAt} />
      </span>
    </Row>
  );

  return (
    <div className="space-y-6">
      <PageHeader title="Incidents" />
      {open.length > 0 ? (
        <ListCard title="Open">{open.map(row)}</ListCard>
      ) : (
        <EmptyCard icon={ShieldCheck} title="No incident is open">
          One opens when the tripwire trips, or when a token is paused in an emergency.
        </EmptyCard>
      )}
      {closed.length > 0 && (
        <ListCard
          title="Closed"
          footer={next !== null && <LinkButton href={`/incidents?before=${next}`}>Older</LinkButton>}
        >
          {closed.map(row)}
        </ListCard>
      )}
      <LiveRefresh seconds={10} />
    </div>
  );
}
