import { ShieldAlert, ShieldCheck } from "lucide-react";
import { useMemo, type ReactNode } from "react";
import { FoldList } from "@/components/changes/fold-list";
import { Badge, counted, Notice } from "@/components/kit";
import { foldChanges } from "@/lib/ntt/changes/fold";
import type { Readings } from "@/lib/ntt/state";
import { advances } from "@/lib/proposals/order";
import { isUndecided } from "@/lib/proposals/status";
import type { Proposal } from "@/lib/proposals/types";
import type { LegView } from "./leg-view";

function VerifiedTally({ views }: { views: LegView[] }): ReactNode {
  const open = views.filter(({ leg, movedOn }) => advances(leg) && !movedOn);
  const doubtful = open.filter(({ verified }) => !verified).length;
  if (open.length === 0) return null;
  return (
    <Badge
      tone={doubtful === 0 ? "ok" : "danger"}
      icon={doubtful === 0 ? ShieldCheck : ShieldAlert}
      title="Decoded in this browser from the bytes that the wallet is given."
    >
      {doubtful === 0 ? `${counted(open.length, "leg")} verified` : `${doubtful} of ${open.length} not verified`}
    </Badge>
  );
}

interface SummaryProps {
  proposal: Proposal;
  readings: Readings;
  views: LegView[];
  /** The button. */
  children: ReactNode;
}

/** What a proposal does, folded from the changes that this browser decoded, and why. */
export function ProposalSummary({ proposal, readings, views, children }: SummaryProps): ReactNode {
  const folds = useMemo(
    () =>
      foldChanges(
        views.flatMap(({ leg, changes }) => (leg.purpose === "change" ? changes : [])),
        readings,
      ),
    [views, readings],
  );
  const { withdrawn } = proposal;
  const legs = proposal.legs.filter(({ purpose }) => purpose === "change");
  const chainsWhere = (executed: boolean): string =>
    [...new Set(legs.filter(({ status }) => (status === "executed") === executed).map(({ chain }) => chain))].join(
      ", ",
    );
  let whatNext = "Until the rest follows, the chains may disagree.";
  if (withdrawn) {
    whatNext = "The console no longer asks for the rest, so the chains may disagree until a new proposal settles it.";
  } else if (!legs.some(isUndecided)) {
    whatNext = "The rest can no longer execute. Review shows what is still to do. Cancel this proposal to close it.";
  }
  return (
    <>
      {proposal.status === "half-executed" && (
        <Notice tone="warn" title={withdrawn ? `Half-executed, and ${withdrawn}` : "Half-executed"}>
          Executed on {chainsWhere(true)}, but not on {chainsWhere(false)}. {whatNext}
        </Notice>
      )}
      {proposal.status === "executed" && withdrawn && (
        <Notice tone="warn" title={`Executed, although it was ${withdrawn} here`}>
          What was signed or sent by then stayed valid. To undo it, make a new proposal.
        </Notice>
      )}
      <section aria-label="What it does" className="rounded-lg border bg-surface shadow-xs">
        <FoldList folds={folds} />
        <div className="flex flex-wrap items-start justify-between gap-x-3 gap-y-1 border-t px-4 py-2.5 text-sm">
          <p className="min-w-0 flex-1 basis-48 wrap-anywhere whitespace-pre-wrap">
            <span className="text-muted">Reason: </span>
            <span>{proposal.reason}</span>
          </p>
          <VerifiedTally views={views} />
        </div>
        {children}
      </section>
    </>
  );
}
