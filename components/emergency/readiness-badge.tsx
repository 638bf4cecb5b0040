import { Pause, ShieldCheck, ShieldOff } from "lucide-react";
import type { ReactNode } from "react";
import { Badge } from "@/components/kit";
import type { Readiness } from "@/lib/pause/readiness";
import type { Obstacle } from "@/lib/platforms/pause/target";

const looks = {
  ready: { tone: "ok", icon: ShieldCheck, children: "Ready" },
  "not-ready": { tone: "danger", children: "Not ready" },
  unarmed: { tone: "warn", icon: ShieldOff, children: "Not armed" },
  paused: { tone: "info", icon: Pause, children: "Paused" },
  unchecked: { tone: "neutral", children: "Not drilled yet" },
} as const;

export function ReadinessBadge({ status }: Pick<Readiness, "status">): ReactNode {
  return <Badge {...looks[status]} />;
}

/** What is wrong, each with its fix. That nothing is armed is left to the badge. */
export function Obstacles({ obstacles }: { obstacles: Obstacle[] }): ReactNode {
  return obstacles
    .filter(({ code }) => code !== "not-armed")
    .map(({ message, fix }) => (
      <p key={message} className="text-sm wrap-anywhere">
        {message} <strong className="font-semibold">{fix}</strong>
      </p>
    ));
}
