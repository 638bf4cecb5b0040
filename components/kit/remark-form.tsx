"use client";

import type { FormEvent, ReactNode } from "react";
import { api } from "./api";
import { Button } from "./button";
import { useDraft } from "./drafts";
import { Field, Textarea } from "./field";
import { useAction } from "./use-action";

interface RemarkFormProps {
  /** The route that takes `{ text }`. */
  path: string;
  /** Names the draft. */
  draft: string;
  label: string;
  placeholder: string;
  rows: number;
  submitLabel: string;
}

/** Adds a comment or a note. What is typed while one is being sent is kept. */
export function RemarkForm({ path, draft, label, placeholder, rows, submitLabel }: RemarkFormProps): ReactNode {
  const [text = "", setText] = useDraft<string>(draft);
  const { run, busy, problems } = useAction();

  async function submit(event: FormEvent): Promise<void> {
    event.preventDefault();
    const sent = await run(() => api("POST", path, { text }));
    if (sent) setText((now) => (now === text ? undefined : now));
  }

  return (
    <form onSubmit={submit} className="flex items-start gap-2 p-3">
      <Field hideLabel label={label} error={problems[0]?.message} className="flex-1">
        <Textarea
          rows={rows}
          placeholder={placeholder}
          value={text}
          onChange={(event) => setText(event.target.value || undefined)}
        />
      </Field>
      <Button type="submit" busy={busy} disabled={text.trim() === ""}>
        {submitLabel}
      </Button>
    </form>
  );
}
