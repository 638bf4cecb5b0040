import { ArrowDown, ArrowUp, Lock } from "lucide-react";
import type { ReactNode } from "react";
import { Badge } from "@/components/kit";
import type { Risk } from "@/lib/ntt/changes/kind";

const looks = {
  permanent: { tone: "danger", icon: Lock, label: "Permanent", title: "This cannot be undone by the same signers." },
  loosens: { tone: "warn", icon: ArrowUp, label: "Loosens", title: "More can move, or less stands in the way." },
  tightens: { tone: "info", icon: ArrowDown, label: "Tightens", title: "Less can move, or more stands in the way." },
} as const;

export function RiskBadge({ risk, count }: { risk: Risk; count?: number }): ReactNode {
  if (risk === "neutral" || count === 0) return null;
  const { label, ...look } = looks[risk];
  return <Badge {...look}>{count === undefined ? label : `${label} × ${count}`}</Badge>;
}

/** How many changes carry each risk, worst first. */
export function RiskTally({ risks }: { risks: Risk[] }): ReactNode {
  return (["permanent", "loosens", "tightens"] as const).map((risk) => (
    <RiskBadge key={risk} risk={risk} count={risks.filter((other) => other === risk).length} />
  ));
}
