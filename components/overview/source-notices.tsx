import type { ReactNode } from "react";
import { LinkButton } from "@/components/kit/button";
import { Notice } from "@/components/kit/notice";
import { entriesOf, type Readings } from "@/lib/ntt/state";

/** Says which chains are read from a single RPC endpoint, whose answers nothing cross-checks. */
export function SourceNotices({ readings, admin }: { readings: Readings; admin: boolean }): ReactNode {
  const alone = entriesOf(readings).flatMap(([chain, reading]) =>
    reading.read === "ok" && reading.state.sources?.agreed.length === 1 ? [{ chain, ...reading.state.sources }] : [],
  );
  const byChoice = alone.filter(({ abstained }) => abstained.length === 0).map(({ chain }) => chain);
  const settings = admin && <LinkButton href="/settings/rpc">RPC endpoints</LinkButton>;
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
