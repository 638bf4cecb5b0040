import type { ReactNode } from "react";
import type { AuditEntry } from "@/lib/audit";
import type { Network } from "@/lib/ntt/chains";
import { AuditRow } from "./audit-row";

interface AuditListProps {
  entries: readonly AuditEntry[];
  /** Gives entries their token's name, and their transactions an explorer link. */
  tokens?: readonly { slug: string; name: string; network: Network }[];
  /** On a proposal's own page, leaves out the links to it and to its token. */
  withinProposal?: boolean;
}

const dayFormat = new Intl.DateTimeFormat("en-GB", { dateStyle: "full", timeZone: "UTC" });

/** Entries in the order given, under a heading for each day. Put it in a `flush` card that has a title. */
export function AuditList({ entries, tokens = [], withinProposal = false }: AuditListProps): ReactNode {
  const days: { day: string; entries: AuditEntry[] }[] = [];
  for (const entry of entries) {
    const day = dayFormat.format(new Date(entry.at));
    const last = days.at(-1);
    if (last?.day === day) last.entries.push(entry);
    else days.push({ day, entries: [entry] });
  }

  return (
    <div className="divide-y">
      {days.map(({ day, entries }, index) => (
        <div key={index}>
          <h3 className="border-b bg-canvas px-4 py-1.5 text-xs font-medium text-muted">{day} · UTC</h3>
          <ol className="divide-y">
            {entries.map((entry) => (
              <AuditRow
                key={entry.seq}
                entry={entry}
                token={tokens.find(({ slug }) => slug === entry.token)}
                withinProposal={withinProposal}
              />
            ))}
          </ol>
        </div>
      ))}
    </div>
  );
}
