import type { ReactNode } from "react";

/** Two letters for a chain: `Ba` for Base, `BS` for BaseSepolia. */
export function chainMonogram(chain: string): string {
  const capitals = chain.match(/[A-Z]/g) ?? [];
  return capitals.length > 1 ? capitals.slice(0, 2).join("") : chain.slice(0, 2);
}

/** A chain's monogram and name. It has no colour, since colour is kept for state. */
export function ChainMark({ chain }: { chain: string }): ReactNode {
  return (
    <span className="inline-flex items-baseline gap-1.5 font-medium whitespace-nowrap">
      {/* Drawn by CSS, so that it stays out of copied text. */}
      <span
        aria-hidden
        data-monogram={chainMonogram(chain)}
        className="grid size-5 shrink-0 place-items-center self-center rounded-md border border-line-strong bg-sunken text-[0.625rem] leading-none font-semibold text-muted before:content-[attr(data-monogram)]"
      />
      <span>{chain}</span>
    </span>
  );
}
