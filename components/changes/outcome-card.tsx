import type { ReactNode } from "react";
import { Card, Disclosure } from "@/components/kit";
import type { Outcome } from "@/lib/ntt/checks";
import { FindingList } from "./finding-list";

/** The findings that some changes would bring, once all have executed and on the way there. */
export function OutcomeCard({ outcome: { whole, partial } }: { outcome: Outcome }): ReactNode {
  if (whole.length + partial.length === 0) return null;
  const executedFor = new Map(partial.map(({ finding, executed }) => [finding, executed]));
  return (
    <Card
      flush
      title="What this would leave"
      description={whole.length === 0 && "No new finding once every chain has executed."}
    >
      {whole.length > 0 && <FindingList findings={whole} />}
      {partial.length > 0 && (
        <Disclosure
          className="px-4 py-2 not-first:border-t"
          defaultOpen={partial.some(({ finding }) => finding.severity === "critical")}
          summary={`While only some chains have executed: ${partial.length} ${partial.length === 1 ? "finding" : "findings"}`}
        >
          <div className="-mx-4 -mb-2 border-t">
            <FindingList
              findings={[...executedFor.keys()]}
              aside={(finding) => (
                <span className="text-xs text-muted">if only {executedFor.get(finding)?.join(" and ")}</span>
              )}
            />
          </div>
        </Disclosure>
      )}
    </Card>
  );
}
