import type { ReactNode } from "react";
import { LinkButton } from "@/components/kit/button";
import { Notice } from "@/components/kit/notice";
import type { Budget } from "@/lib/tokens/budget";

/** Says which chains are read less often than usual, to keep to their call budgets. */
export function BudgetNotice({ budgets, admin }: { budgets: Budget[]; admin: boolean }): ReactNode {
  const slowed = budgets.filter(({ slowsPolls }) => slowsPolls).map(({ chain }) => chain);
  if (slowed.length === 0) return null;
  return (
    <Notice
      tone="warn"
      title={`${slowed.join(", ")} ${slowed.length === 1 ? "is" : "are"} read less often, to keep to the call budget`}
      actions={admin && <LinkButton href="/settings/rpc">RPC endpoints</LinkButton>}
    >
      A change there is noticed later than usual. A pause is never held up.
    </Notice>
  );
}
