import type { ReactNode } from "react";
import { LinkButton, Notice } from "@/components/kit";
import { entriesOf, type Readings } from "@/lib/ntt/state";
import type { Budget } from "@/lib/tokens/budget";

const endpointsLink = <LinkButton href="/settings/rpc">RPC endpoints</LinkButton>;

/** Says which chains could not be read, and why. Those that failed alike share a notice. */
export function UnreadNotices({ readings, admin }: { readings: Readings; admin: boolean }): ReactNode {
  const byError = new Map<string, string[]>();
  for (const [chain, reading] of entriesOf(readings)) {
    if (reading.read === "unreachable") byError.set(reading.error, [...(byError.get(reading.error) ?? []), chain]);
  }
  return [...byError].map(([error, chains]) => (
    <Notice
      key={error}
      tone="warn"
      title={`${chains.join(", ")} could not be read, so ${chains.length === 1 ? "its" : "their"} state is not known`}
      actions={admin && endpointsLink}
    >
      {error}
    </Notice>
  ));
}

/** Says which chains are read less often than usual, to keep to their call budgets. */
export function BudgetNotice({ budgets, admin }: { budgets: Budget[]; admin: boolean }): ReactNode {
  const slowed = budgets.filter(({ slowsPolls }) => slowsPolls).map(({ chain }) => chain);
  if (slowed.length === 0) return null;
  return (
    <Notice
      tone="warn"
      title={`${slowed.join(", ")} ${slowed.length === 1 ? "is" : "are"} read less often, to keep to the call budget`}
      actions={admin && endpointsLink}
    >
      A change there is noticed later than usual. A pause is never held up.
    </Notice>
  );
}

/** Says which chains are read from a single RPC endpoint, whose answers nothing cross-checks. */
export function SourceNotices({ readings, admin }: { readings: Readings; admin: boolean }): ReactNode {
  const alone = entriesOf(readings).flatMap(([chain, reading]) =>
    reading.read === "ok" && reading.state.sources?.agreed.length === 1 ? [{ chain, ...reading.state.sources }] : [],
  );
  const byChoice = alone.filter(({ abstained }) => abstained.length === 0).map(({ chain }) => chain);
  const settings = admin && endpointsLink;
  return (
    <>
      {alone
        .filter(({ abstained }) => abstained.length > 0)
        .map(({ chain, agreed, abstained }) => (
          <Notice key={chain} tone="warn" title={`${chain} rests on one RPC endpoint for now`} actions={settings}>
            Nothing checks what {agreed[0]} says. {abstained.join(" ")}
          </Notice>
        ))}
      {byChoice.length > 0 && (
        <Notice
          tone="neutral"
          title={`${byChoice.join(", ")} ${byChoice.length === 1 ? "rests" : "each rest"} on one RPC endpoint`}
          actions={settings}
        >
          Its provider could hide a change or stop a pause. With two, a wrong answer is noticed. With three, it is
          outvoted.
        </Notice>
      )}
    </>
  );
}
