import Link from "next/link";
import type { ReactNode } from "react";
import { FindingList } from "@/components/changes/finding-list";
import { Card } from "@/components/kit";
import type { Finding } from "@/lib/ntt/finding";

const SHOWN = 20;

interface StrandedProps {
  token: string;
  findings: Finding[];
  /** What follows the link to a transfer. */
  action?(transfer: string): ReactNode;
}

/** Findings about transfers, each with a link to its own. */
export function StrandedList({ token, findings, action }: StrandedProps): ReactNode {
  const aside = ({ transfer }: Finding): ReactNode =>
    transfer && (
      <span className="flex items-center gap-3">
        <Link className="link" href={`/tokens/${token}/transfers/${transfer}`} aria-label={`Open transfer ${transfer}`}>
          Open
        </Link>
        {action?.(transfer)}
      </span>
    );
  return (
    <>
      <FindingList findings={findings.slice(0, SHOWN)} aside={aside} />
      {findings.length > SHOWN && (
        <p className="border-t px-4 py-2.5 text-sm wrap-anywhere text-muted">
          And{" "}
          {findings
            .slice(SHOWN)
            .map(({ transfer, message }) => transfer ?? message)
            .join(", ")}
        </p>
      )}
    </>
  );
}

/** The transfers that some changes would strand, for whoever is about to propose or sign them. */
export function StrandedCard({ token, findings }: StrandedProps): ReactNode {
  if (findings.length === 0) return null;
  const names = findings.some(({ transfer }) => transfer);
  return (
    <Card
      flush
      title={names ? "Transfers that this would strand" : "Transfers could not be checked"}
      description={names && "Their tokens have left, and could not arrive. Let them complete before this executes."}
    >
      <StrandedList token={token} findings={findings} />
    </Card>
  );
}
