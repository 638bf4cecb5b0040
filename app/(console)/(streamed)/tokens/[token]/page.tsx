import type { Metadata } from "next";
import type { ReactNode } from "react";
import { application } from "@/app/_lib/current";
import type { RouteProps } from "@/app/_lib/page-props";
import { requireCaller } from "@/app/_lib/session";
import { loadTokenView } from "@/app/_lib/token-view";
import { FixButton } from "@/components/actions/fix-button";
import { FindingList } from "@/components/changes/finding-list";
import { HeldNotice } from "@/components/emergency/held-notice";
import { ReadinessNotice } from "@/components/emergency/readiness-notice";
import { IncidentNotices } from "@/components/incidents/incident-notices";
import { Card, LiveRefresh } from "@/components/kit";
import { BudgetNotice, SourceNotices, UnreadNotices } from "@/components/overview/reading-notices";
import { ChainList } from "@/components/overview/chain-list";
import { ExposureCard } from "@/components/overview/exposure-card";
import { RouteNotices } from "@/components/overview/route-notice";
import { RoutePicture } from "@/components/overview/route-picture";
import { routeView } from "@/components/overview/route-view";
import { SyncNotice } from "@/components/overview/sync-notice";
import { ProposalList } from "@/components/proposals/proposal-list";
import { UnexplainedChanges } from "@/components/monitor/unexplained-changes";
import { can } from "@/lib/auth";
import { openIncidents } from "@/lib/incidents/open";
import { causeOfDrift } from "@/lib/monitor/changes/drift";
import { healthOf, isWell } from "@/lib/ntt/status";
import { unbackedFindings } from "@/lib/ntt/tripwire/unbacked";
import { findProposals } from "@/lib/proposals/store";
import { budgetOf } from "@/lib/tokens/budget";
import { symbolOf } from "@/lib/tokens/symbol";
import { standingUnbacked } from "@/lib/tokens/unbacked";

export async function generateMetadata({ params }: RouteProps<"token">): Promise<Metadata> {
  await requireCaller();
  return { title: (await loadTokenView((await params).token)).token.name };
}

export default async function OverviewPage({ params }: RouteProps<"token">): Promise<ReactNode> {
  const caller = await requireCaller();
  const { token, readings, review, ...earlier } = await loadTokenView((await params).token);
  const { slug, deployment } = token;
  const { db } = application();
  const [cause, open, budgets, incidents, unbacked] = await Promise.all([
    causeOfDrift(
      db,
      token,
      review.chains.flatMap(({ changes }) => changes),
    ),
    findProposals(db, { where: { tokenSlug: slug, open: true }, orderBy: { id: "desc" }, take: 5 }),
    Promise.all(deployment.chains.map(({ chain }) => budgetOf(db, { network: token.network, chain }))),
    openIncidents(db, slug),
    standingUnbacked(db, slug),
  ]);
  const symbol = symbolOf(earlier);
  const { findings: checked, routes, troubles } = healthOf(deployment, readings, earlier);
  const findings = [...unbackedFindings(unbacked, symbol), ...checked];
  const critical = findings.some(({ severity }) => severity === "critical");
  const findingCard = findings.length > 0 && (
    <Card flush title="Findings">
      <FindingList
        findings={findings}
        aside={(finding) => can(caller, "proposer") && <FixButton token={slug} finding={finding} />}
      />
    </Card>
  );

  return (
    <>
      <IncidentNotices incidents={incidents} />
      <UnexplainedChanges token={slug} />
      {critical && findingCard}
      <div className="space-y-2 empty:hidden">
        <RouteNotices troubles={troubles.filter(({ status }) => status !== "unknown")} />
        <UnreadNotices readings={readings} admin={can(caller, "admin")} />
        <BudgetNotice budgets={budgets} admin={can(caller, "admin")} />
        <SyncNotice
          slug={slug}
          review={review}
          version={token.version}
          cause={cause}
          well={
            incidents.length === 0 &&
            isWell({ findings, troubles }) &&
            Object.values(readings).every(({ read }) => read !== "unreachable")
          }
        />
        <ReadinessNotice token={slug} />
        <HeldNotice findings={review.findings} />
        <SourceNotices readings={readings} admin={can(caller, "admin")} />
      </div>
      {open.length > 0 && (
        <Card flush title="Open proposals">
          <ProposalList proposals={open} />
        </Card>
      )}
      <RoutePicture chains={deployment.chains.map(({ chain }) => chain)} routes={routes.map(routeView)} />
      <ChainList readings={readings} last={earlier.last} />
      <ExposureCard readings={readings} symbol={symbol} />
      {!critical && findingCard}
      <LiveRefresh />
    </>
  );
}
