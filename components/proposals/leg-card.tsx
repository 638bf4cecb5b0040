"use client";

import { ShieldAlert, ShieldCheck } from "lucide-react";
import { useMemo, type ReactNode } from "react";
import { ChangeEvidence } from "@/components/changes/change-evidence";
import { ChangeList } from "@/components/changes/change-list";
import { Badge, Card, ChainMark, Notice, ProblemList } from "@/components/kit";
import type { ServiceStanding } from "@/lib/owners/safe/queue/legs";
import { unverifiedPeers } from "@/lib/ntt/plan";
import { riskOf } from "@/lib/ntt/changes/change";
import { stateOf, type Readings } from "@/lib/ntt/state";
import type { NonceRivals } from "@/lib/proposals/helper-legs";
import { helperOffers } from "@/lib/proposals/offers";
import { isActive } from "@/lib/proposals/status";
import type { Leg, Proposal, Purpose } from "@/lib/proposals/types";
import { verifyLeg } from "@/lib/proposals/verify";
import { LegActions } from "./leg-actions";
import { LegBytes } from "./leg-bytes";
import { LegFacts } from "./leg-facts";
import { LegNotices } from "./leg-notices";
import { LegBadge } from "./status-badge";

const PURPOSES: Record<Exclude<Purpose, "change">, { title: string; description: string }> = {
  rejection: {
    title: "rejection",
    description:
      "It changes nothing. It is an empty transaction that uses up this nonce, so that nothing else signed for it can ever execute.",
  },
  approval: {
    title: "nested approval",
    description: "This Safe is an owner of the other one. Executing this is its signature on the changes below.",
  },
  release: { title: "timelock release", description: "Makes the scheduled changes, now that their delay is over." },
  unschedule: { title: "timelock cancellation", description: "Removes the scheduled changes from the timelock." },
};

function subtitle({ legs }: Proposal, leg: Leg): string | null {
  if (leg.purpose !== "change") return PURPOSES[leg.purpose].title;
  const parts = legs.filter(({ chain, purpose }) => chain === leg.chain && purpose === "change");
  return parts.length > 1 ? `part ${parts.findIndex(({ id }) => id === leg.id) + 1} of ${parts.length}` : null;
}

interface LegCardProps {
  proposal: Proposal;
  leg: Leg;
  readings: Readings;
  /** Whether the stored proposal differs from the audit log's record of it. */
  altered: boolean;
  /** Whether the chain has changed since the leg's status was found. Nothing is decoded or signed until it catches up. */
  movedOn: boolean;
  /** How the config has turned against the leg. The next look at its chain makes it stale for that. */
  contradicted: string[];
  blockedBy: number | null;
  rivals: NonceRivals;
  standing: ServiceStanding | null;
}

/** One leg. While it can be signed, its changes are decoded here, in the browser, from the payload itself. */
export function LegCard(props: LegCardProps): ReactNode {
  const { proposal, leg, readings, altered, movedOn, contradicted, blockedBy, rivals, standing } = props;
  const state = stateOf(readings, leg.chain);
  const decoded = useMemo(
    () => (state && isActive(leg) && !movedOn ? verifyLeg(state, proposal.legs, leg) : null),
    [state, proposal, leg, movedOn],
  );
  const changes = decoded?.changes ?? leg.changes;
  const problems = [
    ...(decoded ? [...decoded.problems, ...contradicted] : []),
    ...(standing?.blocks && standing.dispute ? [standing.dispute] : []),
  ];
  const verified =
    decoded !== null && problems.length === 0 && !altered && unverifiedPeers(changes, readings).length === 0;
  const part = subtitle(proposal, leg);
  const helpers = helperOffers(proposal, leg, { state, blockedBy });

  const title = (
    <>
      <ChainMark chain={leg.chain} />
      {part && <span className="font-normal text-muted">{part}</span>}
    </>
  );
  const badges = (
    <>
      {decoded && (
        <Badge
          tone={verified ? "ok" : "danger"}
          icon={verified ? ShieldCheck : ShieldAlert}
          title="Decoded in this browser from the bytes that the wallet is given."
        >
          {verified ? "Verified" : "Not verified"}
        </Badge>
      )}
      <LegBadge leg={leg} />
    </>
  );
  return (
    <Card
      flush
      id={`leg-${leg.id}`}
      title={title}
      actions={badges}
      description={leg.purpose !== "change" && PURPOSES[leg.purpose].description}
    >
      <div className="space-y-2 border-b p-3 empty:hidden">
        <ProblemList title="Do not sign this" problems={problems.map((message) => ({ message }))} />
        {movedOn && <Notice role="status">{leg.chain} has just changed. Checking what that means for this leg…</Notice>}
        <LegNotices proposal={proposal} leg={leg} blockedBy={blockedBy} rivals={rivals} standing={standing} />
      </div>
      {changes.length > 0 && (
        <div className="border-b">
          <ChangeList
            changes={changes}
            stateOf={() => state}
            detail={(change) => decoded && <ChangeEvidence change={change} readings={readings} />}
          />
        </div>
      )}
      <div className="space-y-2 px-4 py-3">
        <LegFacts leg={leg} service={standing && { ...standing, token: proposal.token }} />
        <LegBytes leg={leg} />
      </div>
      <LegActions
        leg={leg}
        verified={verified}
        permanent={changes.some((change) => riskOf(change, state ?? undefined) === "permanent")}
        helpers={helpers}
        replacements={rivals.wanted}
      />
    </Card>
  );
}
