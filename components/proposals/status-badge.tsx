import {
  Ban,
  CircleDashed,
  CircleHelp,
  Clock,
  Download,
  PenLine,
  Play,
  SplitSquareHorizontal,
  type LucideIcon,
} from "lucide-react";
import type { ReactNode } from "react";
import { Badge, type Tone } from "@/components/kit";
import { payloadCodecOf } from "@/lib/owners/codecs";
import { helpers } from "@/lib/owners/helpers";
import { isActive } from "@/lib/proposals/status";
import type { Leg, LegStatus, Proposal, ProposalStatus } from "@/lib/proposals/types";

const looks: Record<LegStatus | ProposalStatus, { label: string; tone: Tone; icon?: LucideIcon }> = {
  signing: { label: "Collecting signatures", tone: "accent", icon: PenLine },
  unsent: { label: "Not on chain yet", tone: "accent", icon: CircleDashed },
  voting: { label: "Collecting signatures", tone: "accent", icon: PenLine },
  waiting: { label: "Waiting", tone: "info", icon: Clock },
  scheduled: { label: "In the timelock", tone: "info", icon: Clock },
  external: { label: "To send with other tools", tone: "info", icon: Download },
  ready: { label: "Ready to execute", tone: "accent", icon: Play },
  unknown: { label: "Cannot tell", tone: "warn", icon: CircleHelp },
  stale: { label: "Stale", tone: "warn" },
  "half-executed": { label: "Half-executed", tone: "warn", icon: SplitSquareHorizontal },
  executed: { label: "Executed", tone: "ok" },
  failed: { label: "Failed", tone: "danger" },
  superseded: { label: "Superseded", tone: "warn", icon: Ban },
  rejected: { label: "Rejected", tone: "neutral", icon: Ban },
  withdrawn: { label: "Withdrawn", tone: "neutral", icon: Ban },
  cancelled: { label: "Cancelled", tone: "neutral", icon: Ban },
  expired: { label: "Expired", tone: "neutral", icon: Clock },
};

function StatusBadge({ status }: { status: ProposalStatus }): ReactNode {
  const { label, ...look } = looks[status];
  return <Badge {...look}>{label}</Badge>;
}

/** A proposal's status. One that was withdrawn says so too, however much of it has executed. */
export function ProposalBadges({ proposal: { status, withdrawn } }: { proposal: Proposal }): ReactNode {
  return (
    <>
      {withdrawn !== null && withdrawn !== status && <StatusBadge status={withdrawn} />}
      <StatusBadge status={status} />
    </>
  );
}

/** A leg whose chain cannot be read is never shown as ready. With `chain`, the badge names it, and what the leg is for. */
export function LegBadge({ leg, withChain = false }: { leg: Leg; withChain?: boolean }): ReactNode {
  const { approvals, threshold, error } = leg.progress;
  const status = error !== undefined && isActive(leg) ? "unknown" : leg.status;
  const { label, ...look } = looks[status];
  const { approvedBy } = payloadCodecOf(leg.payload);
  const votes = approvedBy ? `Waiting for ${approvedBy}` : `${approvals.length} of ${threshold} signed`;
  const text = status === "voting" ? votes : label;
  const name = leg.purpose === "change" ? leg.chain : `${leg.chain} ${helpers[leg.purpose].name}`;
  return <Badge {...look}>{withChain ? `${name}: ${text.toLowerCase()}` : text}</Badge>;
}
