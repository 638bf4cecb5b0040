import type { ReactNode } from "react";
import { ChangeEvidence } from "@/components/changes/change-evidence";
import { ChangeList } from "@/components/changes/change-list";
import { Card, ChainMark, Notice } from "@/components/kit";
import { holderSummary } from "@/components/overview/holder-summary";
import { ProposalLinks } from "@/components/proposals/proposal-links";
import { describeChange } from "@/lib/ntt/changes/describe";
import { stateOf, type Readings } from "@/lib/ntt/state";
import type { ChainReview } from "@/lib/proposals/review";

/** What would change on one chain, and what is already on its way. */
export function ChainReviewCard({ review, readings }: { review: ChainReview; readings: Readings }): ReactNode {
  const { chain, changes, underway, conflicts } = review;
  const state = stateOf(readings, chain);
  const proposalOf = new Map(underway.map(({ change, proposal }) => [change, proposal]));
  return (
    <Card
      flush
      title={<ChainMark chain={chain} />}
      actions={state && <span className="text-sm text-muted">{holderSummary(state, state.owner)}</span>}
    >
      {conflicts.map(({ proposal, change }, i) => (
        <Notice key={i} tone="warn" className="m-3">
          Execute or cancel <ProposalLinks ids={[proposal]} /> first. It has “
          {describeChange(change, { symbol: state?.token.symbol }).sentence}”.
        </Notice>
      ))}
      <ChangeList
        changes={[...changes, ...proposalOf.keys()]}
        stateOf={() => state}
        detail={(change) => {
          const proposal = proposalOf.get(change);
          if (proposal === undefined) return <ChangeEvidence change={change} readings={readings} />;
          return (
            <p className="text-xs text-muted">
              Already in <ProposalLinks ids={[proposal]} />
            </p>
          );
        }}
      />
    </Card>
  );
}
