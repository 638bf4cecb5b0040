"use client";

import type { ReactNode } from "react";
import { Badge, Card, TimeAgo } from "@/components/kit";
import { RemarkForm } from "@/components/kit/remark-form";
import type { IncidentReport } from "@/lib/incidents/report";

export function Notes({ id, notes }: Pick<IncidentReport, "id" | "notes">): ReactNode {
  return (
    <Card flush title="Notes" description="They go into the audit log, and cannot be changed. Write no secret.">
      <ol aria-label="Notes" className="divide-y text-sm not-empty:border-b">
        {notes.map(({ at, by, text, closing }, i) => (
          <li key={i} className="px-4 py-2.5">
            <span className="font-medium">{by}</span> <TimeAgo time={at} className="text-muted" />{" "}
            {closing && <Badge>On closing</Badge>}
            <p className="wrap-anywhere whitespace-pre-wrap">{text}</p>
          </li>
        ))}
      </ol>
      <RemarkForm
        path={`/api/incidents/${id}/notes`}
        draft={`incident note ${id}`}
        label="Your note"
        placeholder="What you found, decided or did"
        rows={2}
        submitLabel="Add note"
      />
    </Card>
  );
}
