"use client";

import { useMemo, type ReactNode } from "react";
import type { Wallet } from "@/lib/auth/caller";
import type { AutoStatus } from "@/lib/monitor/auto-execute/plan";
import type { Arming } from "@/lib/pause/arming-view";
import { LegCard } from "./leg-card";
import { viewLeg, type LegContext, type ProposalFacts } from "./leg-view";
import { ProposalSummary } from "./proposal-summary";
import { Sitting } from "./sitting";

interface ProposalBodyProps {
  facts: ProposalFacts;
  /** One for each leg, in order. */
  contexts: LegContext[];
  /** The member's linked wallets. */
  linked: Wallet[];
  /** The armed pauses that must be signed anew because of this proposal. Sign all takes them after the legs. */
  armings: Arming[];
  automatic: AutoStatus | null;
  /** What goes between the summary and the legs. */
  children: ReactNode;
}

/** Decodes each leg once, in the browser, for the summary, its button and the legs' cards. */
export function ProposalBody({ facts, contexts, children, ...sitting }: ProposalBodyProps): ReactNode {
  const { proposal, readings } = facts;
  const views = useMemo(
    () => facts.proposal.legs.flatMap((leg, i) => (contexts[i] ? viewLeg(facts, leg, contexts[i]) : [])),
    [facts, contexts],
  );
  return (
    <>
      <ProposalSummary proposal={proposal} readings={readings} views={views}>
        <Sitting facts={facts} views={views} {...sitting} />
      </ProposalSummary>
      {children}
      <div className="space-y-2">
        {views.map((view) => (
          <LegCard key={view.leg.id} proposal={proposal} readings={readings} view={view} />
        ))}
      </div>
    </>
  );
}
