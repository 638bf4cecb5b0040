"use client";

import { ExternalLink } from "lucide-react";
import { createContext, use, type ReactNode } from "react";
import type { Network, PeerChain } from "@/lib/ntt/chains";
import { inlineIconClass } from "./copy-button";

/** Link templates by `network/chain`, with `{}` for the address or transaction id. */
export type Explorers = Record<string, { address: string; transaction: string }>;

/** Where something lives. Without both parts there is no explorer link. */
export interface ExplorerChain {
  network?: Network;
  chain?: PeerChain;
}

const ExplorersContext = createContext<Explorers>({});

/** The server works the links out, which keeps the chain tables out of the browser. */
export function ExplorersProvider({ explorers, children }: { explorers: Explorers; children: ReactNode }): ReactNode {
  return <ExplorersContext value={explorers}>{children}</ExplorersContext>;
}

export function ExplorerLink({
  network,
  chain,
  kind,
  id,
}: ExplorerChain & { kind: "address" | "transaction"; id: string }): ReactNode {
  const template = use(ExplorersContext)[`${network}/${chain}`]?.[kind];
  if (template === undefined) return null;
  const label = `View ${kind} in the ${chain} explorer`;
  return (
    <a
      href={template.replace("{}", encodeURIComponent(id))}
      target="_blank"
      rel="noreferrer"
      aria-label={label}
      title={label}
      className={inlineIconClass}
    >
      <ExternalLink aria-hidden className="size-3.5" />
    </a>
  );
}
