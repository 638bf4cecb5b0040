import clsx from "clsx";
import { ArrowRight } from "lucide-react";
import type { ReactNode } from "react";
import { AddressView, ChainMark } from "@/components/kit";
import { peerChainOf, riskOf, type Change } from "@/lib/ntt/changes/change";
import { describeChange } from "@/lib/ntt/changes/describe";
import type { ChainState } from "@/lib/ntt/state";
import { RiskBadge } from "./risk-badge";

const LEADING_ADDRESS = /^(0x[0-9a-fA-F]{40,64}|[1-9A-HJ-NP-Za-km-z]{32,44})\b(.*)$/;

function Value({ text, change, state }: { text: string; change: Change; state?: ChainState | null }): ReactNode {
  const [, address, rest] = LEADING_ADDRESS.exec(text) ?? [];
  if (address === undefined) return <span className="tabular-nums">{text}</span>;
  return (
    <span className="min-w-0 font-normal">
      <AddressView whole address={address} network={state?.network} chain={peerChainOf(change) ?? change.chain} />
      {rest}
    </span>
  );
}

interface ChangeListProps {
  changes: Change[];
  /** The state of each change's chain, where known: it gives the token's symbol and a more exact risk level. */
  stateOf?(change: Change): ChainState | null | undefined;
  /** Names the chain on each line, for a list that spans several. */
  withChain?: boolean;
  /** More to say under a change. */
  detail?(change: Change): ReactNode;
}

/** Changes as sentences, with whole addresses. It runs edge to edge in a `flush` card. */
export function ChangeList({ changes, stateOf, withChain = false, detail }: ChangeListProps): ReactNode {
  return (
    <ul aria-label="Changes" className="divide-y text-sm">
      {changes.map((change, i) => {
        const state = stateOf?.(change);
        const { subject, before, after, note } = describeChange(change, { symbol: state?.token.symbol });
        return (
          <li
            key={i}
            className={clsx(
              "grid items-baseline gap-x-4 gap-y-0.5 px-4 py-2 max-md:grid-cols-[minmax(0,1fr)_auto]",
              withChain ? "md:grid-cols-[23rem_minmax(0,1fr)_auto]" : "md:grid-cols-[14rem_minmax(0,1fr)_auto]",
              change.kind === "unrecognized" && "bg-danger-soft",
            )}
          >
            <span className="flex flex-wrap items-baseline gap-x-2 wrap-anywhere">
              {withChain && <ChainMark chain={change.chain} />}
              <span className={withChain ? undefined : "first-letter:uppercase"}>{subject}</span>
            </span>
            <span className="justify-self-end md:order-last">
              <RiskBadge risk={riskOf(change, state ?? undefined)} />
            </span>
            <div className="min-w-0 max-md:col-span-2">
              <div className="flex flex-wrap items-baseline gap-x-2">
                {before !== null && (
                  <>
                    <span className="min-w-0 text-muted">
                      <Value text={before} change={change} state={state} />
                    </span>
                    <ArrowRight role="img" aria-label="becomes" className="size-3.5 shrink-0 self-center text-muted" />
                  </>
                )}
                <span className="min-w-0 font-semibold">
                  <Value text={after} change={change} state={state} />
                </span>
                {note && <span className="wrap-anywhere text-muted">{note}</span>}
              </div>
              {detail?.(change)}
            </div>
          </li>
        );
      })}
    </ul>
  );
}
