import type { ReactNode } from "react";
import { Notice, TimeAgo } from "@/components/kit";
import type { Coverage } from "@/lib/transfers/list";

/** Whether every transfer that these chains hold is in the list. */
export const isComplete = (chains: Coverage[]): boolean =>
  chains.every(({ status, gap }) => status === "current" && gap === null);

/** Says wherever the list may be missing something. */
export function CoverageNotices({ chains }: { chains: Coverage[] }): ReactNode {
  return chains.map(({ chain, status, scannedAt, gap, error }) => {
    if (status === "stale" || (status === "waiting" && error)) {
      return (
        <Notice key={chain} tone="warn" title={`${chain}'s transfers may be missing or out of date`}>
          {scannedAt ? (
            <>
              It was last read <TimeAgo time={scannedAt} />.
            </>
          ) : (
            "It has never been read."
          )}{" "}
          {error ?? gap} {error && !error.includes("Settings") && "Check its RPC endpoints under Settings."}
        </Notice>
      );
    }
    if (status === "waiting") {
      return (
        <Notice key={chain} title={`${chain} has not been read yet`}>
          Its transfers appear here once it has. {gap}
        </Notice>
      );
    }
    return (
      gap && (
        <Notice key={chain} title={`Not all of ${chain}'s history has been read`}>
          {gap}
        </Notice>
      )
    );
  });
}

/** The age of each chain's data. */
export function CoverageLine({ chains }: { chains: Coverage[] }): ReactNode {
  return (
    <ul aria-label="When each chain was read" className="flex flex-wrap gap-x-5 gap-y-1 text-xs text-muted">
      {chains.map(({ chain, status, scannedAt, error }) => (
        <li key={chain}>
          {chain}:{" "}
          {scannedAt && (
            <>
              read <TimeAgo time={scannedAt} />
              {error && ", and the latest attempt failed"}
            </>
          )}
          {!scannedAt && (status === "unsupported" ? "not managed here, so its queues are not listed" : "not read yet")}
        </li>
      ))}
    </ul>
  );
}
