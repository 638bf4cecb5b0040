import { ArrowRight } from "lucide-react";
import type { ReactNode } from "react";
import { ChainMark } from "@/components/kit";
import type { Particulars } from "@/lib/ntt/transfers/transfer";

export function Route({ from, to }: Pick<Particulars, "from" | "to">): ReactNode {
  const end = (chain: string | null): ReactNode =>
    chain ? <ChainMark chain={chain} /> : <span className="text-muted">Another chain</span>;
  return (
    <span className="inline-flex flex-wrap items-center gap-x-1.5 gap-y-1">
      {end(from)}
      <ArrowRight aria-hidden className="size-3.5 shrink-0 text-muted" />
      <span className="sr-only"> to </span>
      {end(to)}
    </span>
  );
}
