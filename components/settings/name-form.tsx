"use client";

import { useState, type FormEvent, type ReactNode } from "react";
import { api, Button, Field, Input, useAction } from "@/components/kit";

export function NameForm({ name }: { name: string }): ReactNode {
  const { run, busy, problems } = useAction();
  const [draft, setDraft] = useState(name);
  const [saved, setSaved] = useState(false);

  async function save(event: FormEvent): Promise<void> {
    event.preventDefault();
    setSaved(await run(() => api("PATCH", "/api/me", { name: draft })));
  }

  return (
    <form onSubmit={save}>
      <Field
        label="Name"
        hint="Shown beside your signatures. The audit log keeps the name that you had at the time."
        error={problems[0]?.message}
      >
        <div className="flex items-center gap-2">
          <Input required value={draft} onChange={(event) => setDraft(event.target.value)} autoComplete="name" />
          <Button type="submit" busy={busy}>
            Save
          </Button>
          <span role="status" className="text-sm text-ok">
            {saved && draft.trim() === name && "Saved"}
          </span>
        </div>
      </Field>
    </form>
  );
}
