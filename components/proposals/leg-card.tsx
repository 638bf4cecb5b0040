"use client";

import { ChevronRight, ShieldAlert, ShieldCheck } from "lucide-react";
import { useState, type ReactNode } from "react";
import { ChangeEvidence } from "@/components/changes/change-evidence";
import { ChangeList } from "@/components/changes/change-list";
import { Badge, BareButton, ChainMark, counted, Notice, ProblemList } from "@/components/kit";
import type { Readings } from "@/lib/ntt/state";
import { isActive, isLive } from "@/lib/proposals/status";
import type { Proposal, Purpose } from "@/lib/proposals/types";
import { LegActions } from "./leg-actions";
import { LegBytes } from "./leg-bytes";
import { LegFacts } from "./leg-facts";
import { LegNotices } from "./leg-notices";
import type { LegView } from "./leg-view";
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

/** Whether a leg has something to read or to do that the summary and its button do not cover. */
function needsALook({ leg, refusal, offers }: LegView): boolean {
  if (refusal !== undefined || offers.length > 0 || leg.status === "external") return true;
  return isActive(leg) ? leg.purpose !== "change" : isLive(leg);
}

interface LegCardProps {
  proposal: Proposal;
  readings: Readings;
  view: LegView;
}

/** One leg in one row, with whatever stands in its way. Its changes, bytes and own buttons open on demand. */
export function LegCard({ proposal, readings, view }: LegCardProps): ReactNode {
  const { leg, state, decoded, changes, problems, verified, movedOn, blockedBy, rivals, standing } = view;
  const [chosen, setChosen] = useState<boolean>();
  const open = chosen ?? (proposal.legs.length === 1 || needsALook(view));
  const part = leg.purpose === "change" ? view.part : PURPOSES[leg.purpose].title;

  return (
    <section id={`leg-${leg.id}`} className="min-w-0 rounded-lg border bg-surface shadow-xs">
      <div className="relative flex flex-wrap items-center gap-x-3 gap-y-1 rounded-lg px-3 py-2 hover:bg-canvas">
        <h2>
          <BareButton
            aria-expanded={open}
            onClick={() => setChosen(!open)}
            className="flex min-h-6 flex-wrap items-center gap-x-1.5 rounded-sm after:absolute after:inset-0"
          >
            <ChevronRight aria-hidden className={`size-4 shrink-0 text-muted ${open ? "rotate-90" : ""}`} />
            <ChainMark chain={leg.chain} />
            {part && <span className="text-muted">{part}</span>}
          </BareButton>
        </h2>
        {changes.length > 0 && (
          <span className="text-sm text-muted max-sm:hidden">{counted(changes.length, "change")}</span>
        )}
        <span className="ml-auto flex flex-wrap gap-1.5">
          {decoded && (
            <Badge tone={verified ? "ok" : "danger"} icon={verified ? ShieldCheck : ShieldAlert}>
              {verified ? "Verified" : "Not verified"}
            </Badge>
          )}
          <LegBadge leg={leg} />
        </span>
      </div>
      <div className="space-y-2 border-t p-3 empty:hidden">
        <ProblemList title="Do not sign this" problems={problems.map((message) => ({ message }))} />
        {movedOn && <Notice role="status">{leg.chain} has just changed. Checking what that means for this leg…</Notice>}
        <LegNotices proposal={proposal} leg={leg} blockedBy={blockedBy} rivals={rivals} standing={standing} />
      </div>
      {open && (
        <>
          {leg.purpose !== "change" && (
            <p className="border-t px-4 py-2 text-sm text-muted">{PURPOSES[leg.purpose].description}</p>
          )}
          {changes.length > 0 && (
            <div className="border-t">
              <ChangeList
                changes={changes}
                stateOf={() => state}
                detail={(change) => decoded && <ChangeEvidence change={change} readings={readings} />}
              />
            </div>
          )}
          <div className="space-y-2 border-t px-4 py-3">
            <LegFacts leg={leg} service={standing && { ...standing, token: proposal.token }} />
            <LegBytes leg={leg} />
          </div>
          <LegActions
            leg={leg}
            verified={verified}
            permanent={view.permanent}
            helpers={view.offers}
            replacements={rivals.wanted}
          />
        </>
      )}
    </section>
  );
}
