import type { ReactNode } from "react";
import { CopyButton } from "./copy-button";
import { ExplorerLink, type ExplorerChain } from "./explorer-link";
import { shorten } from "./shorten";

/** A transaction id, with a copy button and, where the chain has one, a link to its explorer. */
export function TransactionLink({ id, ...place }: ExplorerChain & { id: string }): ReactNode {
  return (
    <span className="inline-flex items-baseline whitespace-nowrap">
      <span title={id} className="mr-0.5 font-mono text-[0.95em]">
        {shorten(id)}
      </span>
      <span className="-my-0.5 inline-flex self-center">
        <CopyButton text={id} label={`Copy transaction id ${shorten(id)}`} />
        <ExplorerLink {...place} kind="transaction" id={id} />
      </span>
    </span>
  );
}
