import type { ReactNode } from "react";
import { LinkButton } from "@/components/kit/button";
import { Notice } from "@/components/kit/notice";
import { entriesOf, type Readings } from "@/lib/ntt/state";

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
      actions={admin && <LinkButton href="/settings/rpc">RPC endpoints</LinkButton>}
    >
      {error}
    </Notice>
  ));
}
