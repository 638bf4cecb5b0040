"use client";

import type { FormEvent, ReactNode } from "react";
import { api, Badge, Button, Card, Field, Textarea, TimeAgo, useAction, useDraft } from "@/components/kit";
import type { IncidentReport } from "@/lib/incidents/report";

export function Notes({ id, notes }: Pick<IncidentReport, "id" | "notes">): ReactNode {
  const [text = "", setText] = useDraft<string>(`incident note ${id}`);
  const { run, busy, problems } = useAction();

  async function submit(event: FormEvent): Promise<void> {
    event.preventDefault();
    const sent = await run(() => api("POST", `/api/incidents/${id}/notes`, { text }));
    if (sent) setText((now) => (now === text ? undefined : now));
  }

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
      <form onSubmit={submit} className="flex items-start gap-2 p-3">
        <Field hideLabel label="Your note" error={problems[0]?.message} className="flex-1">
          <Textarea
            rows={2}
            placeholder="What you found, decided or did"
            value={text}
            onChange={(event) => setText(event.target.value || undefined)}
          />
        </Field>
        <Button type="submit" busy={busy} disabled={text.trim() === ""}>
          Add note
        </Button>
      </form>
    </Card>
  );
}
