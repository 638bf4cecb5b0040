import type { ReactNode } from "react";
import { Badge } from "@/components/kit";
import type { Finding, Severity } from "@/lib/ntt/finding";

const looks = {
  critical: { tone: "danger", label: "Critical" },
  warning: { tone: "warn", label: "Warning" },
  note: { tone: "info", label: "Note" },
} as const;

const ORDER: Severity[] = ["critical", "warning", "note"];

interface FindingListProps {
  findings: Finding[];
  /** What follows a finding: a button that fixes it, or when it would arise. */
  aside?(finding: Finding): ReactNode;
}

/** Worst first. It runs edge to edge in a `flush` card. */
export function FindingList({ findings, aside }: FindingListProps): ReactNode {
  const sorted = findings.toSorted((a, b) => ORDER.indexOf(a.severity) - ORDER.indexOf(b.severity));
  return (
    <ul aria-label="Findings" className="divide-y text-sm">
      {sorted.map((finding, i) => (
        <li key={i} className="flex flex-wrap items-baseline gap-x-3 gap-y-1 px-4 py-2.5">
          <span className="w-20 shrink-0">
            <Badge tone={looks[finding.severity].tone}>{looks[finding.severity].label}</Badge>
          </span>
          <p className="min-w-0 flex-1 basis-64 wrap-anywhere">
            {finding.message} <code className="text-xs whitespace-nowrap text-muted">{finding.code}</code>
          </p>
          {aside?.(finding)}
        </li>
      ))}
    </ul>
  );
}
