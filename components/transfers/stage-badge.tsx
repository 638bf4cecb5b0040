import { CirclePause, Clock, Send, type LucideIcon } from "lucide-react";
import type { ReactNode } from "react";
import { Badge, type Tone } from "@/components/kit";
import type { Stage } from "@/lib/ntt/transfers/transfer";
import type { TransferView } from "@/lib/transfers/view";

const STAGES: Record<Stage, { label: string; tone: Tone; icon?: LucideIcon }> = {
  "queued-outbound": { label: "Outbound queue", tone: "warn", icon: Clock },
  "queued-inbound": { label: "Inbound queue", tone: "warn", icon: Clock },
  sent: { label: "Sent, arrival not checked", tone: "neutral", icon: Send },
  "in-transit": { label: "Not received yet", tone: "info", icon: Send },
  attesting: { label: "Needs more attestations", tone: "info", icon: Clock },
  delivered: { label: "Delivered", tone: "ok" },
  cancelled: { label: "Cancelled", tone: "neutral" },
  untracked: { label: "Sent, not followed here", tone: "neutral" },
};

export function StageBadge({ transfer: { stage, pausedOn, unbacked } }: { transfer: TransferView }): ReactNode {
  const { label, ...look } = STAGES[stage];
  return (
    <span className="inline-flex flex-wrap gap-1">
      {unbacked && <Badge tone="danger">Unbacked</Badge>}
      <Badge {...(unbacked ? {} : look)}>{label}</Badge>
      {pausedOn && (
        <Badge tone="danger" icon={CirclePause}>
          {pausedOn} is paused
        </Badge>
      )}
    </span>
  );
}
