"use client";

import type { ReactNode } from "react";
import { useLabel } from "@/components/kit/labels";
import type { Fold } from "@/lib/ntt/changes/fold";
import { RiskBadge } from "./risk-badge";

/** Splits a sentence around its addresses, and keeps them. */
const ADDRESSES = /(\w{32,})/;

/** Some text, followed by its name if it is an address that has one. */
function Named({ text }: { text: string }): ReactNode {
  const name = useLabel(text);
  return name ? `${text} (${name})` : text;
}

/** Folded changes, all of them, each with its risk. It runs edge to edge in a `flush` card. */
export function FoldList({ folds }: { folds: Fold[] }): ReactNode {
  return (
    <ul aria-label="Summary" className="divide-y">
      {folds.map(({ text, detail, risk }, i) => (
        <li key={i} className="flex items-start justify-between gap-3 px-4 py-2.5">
          <div className="min-w-0 wrap-anywhere">
            <p className="font-semibold">{text}</p>
            {detail && (
              <p className="text-sm text-muted tabular-nums">
                {detail.split(ADDRESSES).map((part, j) => (
                  <Named key={j} text={part} />
                ))}
              </p>
            )}
          </div>
          <RiskBadge risk={risk} />
        </li>
      ))}
    </ul>
  );
}
