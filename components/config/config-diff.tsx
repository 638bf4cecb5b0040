import type { ReactNode } from "react";
import { ChangeList } from "@/components/changes/change-list";
import { FindingList } from "@/components/changes/finding-list";
import type { Deployment } from "@/lib/ntt/deployment";
import { diffDeployments } from "@/lib/ntt/plan";

/** What differs between two versions of a config. It runs edge to edge in a `flush` card. */
export function ConfigDiff({ old, next, same }: { old: Deployment; next: Deployment; same: string }): ReactNode {
  const { changes, findings } = diffDeployments(old, next);
  if (changes.length + findings.length === 0) return <p className="px-4 py-2.5 text-sm text-muted">{same}</p>;
  return (
    <div className="divide-y">
      {changes.length > 0 && <ChangeList withChain changes={changes} />}
      {findings.length > 0 && <FindingList findings={findings} />}
    </div>
  );
}
