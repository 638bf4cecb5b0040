import type { ReactNode } from "react";
import { ChangeList } from "@/components/changes/change-list";
import { FindingList } from "@/components/changes/finding-list";
import type { Chain } from "@/lib/ntt/chains";
import type { Deployment } from "@/lib/ntt/deployment";
import { diffDeployments } from "@/lib/ntt/plan";
import type { ChainState } from "@/lib/ntt/state";

/** The last reading of each chain that has had one. */
export type States = Partial<Record<Chain, ChainState>>;

interface ConfigDiffProps {
  old: Deployment;
  next: Deployment;
  states: States;
  /** What to say when nothing differs. */
  same: string;
}

/** What differs between two versions of a config. It runs edge to edge in a `flush` card. */
export function ConfigDiff({ old, next, states, same }: ConfigDiffProps): ReactNode {
  const { changes, findings } = diffDeployments(old, next);
  if (changes.length + findings.length === 0) return <p className="px-4 py-2.5 text-sm text-muted">{same}</p>;
  return (
    <div className="divide-y">
      {changes.length > 0 && <ChangeList withChain changes={changes} stateOf={({ chain }) => states[chain]} />}
      {findings.length > 0 && <FindingList findings={findings} />}
    </div>
  );
}
