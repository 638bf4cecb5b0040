"use client";

import { useState, type ComponentProps, type FormEvent, type ReactNode } from "react";
import type { Problem } from "@/lib/ntt/problem";
import { Button } from "./button";
import { Dialog } from "./dialog";
import { RestoredNote } from "./drafts";
import { FieldErrors } from "./field";
import { KeptFields, useFormDraft } from "./form-draft";
import { ProblemList } from "./problem-list";
import { useAction } from "./use-action";

interface FormDialogProps {
  /** The button that opens the dialog. */
  trigger: ComponentProps<typeof Button>;
  title: string;
  description?: ReactNode;
  submitLabel?: string;
  /** In place of "Cancel", where the dialog is itself about cancelling something. */
  dismissLabel?: string;
  /** For what cannot be undone. */
  danger?: boolean;
  submit(form: FormData): Promise<unknown>;
  /** The names of the fields that show their own problems. The rest are listed below the form. */
  fields?: string[];
  /** Left out, the dialog is a plain confirmation. */
  children?: ReactNode;
}

const concerns = ({ path }: Problem, field: string): boolean => path?.split(/[.[]/)[0] === field;

/** A button that opens a small form. What was typed stays until it is sent, or until Cancel is pressed. */
export function FormDialog({
  trigger,
  title,
  description,
  submitLabel = "Save",
  dismissLabel = "Cancel",
  danger,
  submit,
  fields = [],
  children,
}: FormDialogProps): ReactNode {
  const [open, setOpen] = useState(false);
  const { run, busy, problems, clear } = useAction();
  const draft = useFormDraft(`${trigger["aria-label"] ?? ""} ${title}`);
  const [restored, setRestored] = useState(false);

  function show(): void {
    clear();
    setRestored(!draft.isEmpty);
    setOpen(true);
  }

  function finish(): void {
    draft.discard();
    setOpen(false);
  }

  async function onSubmit(event: FormEvent<HTMLFormElement>): Promise<void> {
    event.preventDefault();
    const form = new FormData(event.currentTarget);
    if (await run(() => submit(form))) finish();
  }

  const errorOf = (field: string): string | undefined =>
    problems.flatMap((problem) => (concerns(problem, field) ? problem.message : [])).join(" ") || undefined;

  return (
    <>
      <Button {...trigger} onClick={show} />
      <Dialog open={open} onClose={() => setOpen(false)} title={title} description={description}>
        <form onSubmit={onSubmit} className="space-y-4">
          <KeptFields value={draft}>
            <FieldErrors value={errorOf}>{children}</FieldErrors>
          </KeptFields>
          {restored && <RestoredNote button={dismissLabel} />}
          <ProblemList problems={problems.filter((problem) => !fields.some((field) => concerns(problem, field)))} />
          <div className="flex flex-wrap justify-end gap-2 pt-1">
            <Button onClick={finish}>{dismissLabel}</Button>
            <Button type="submit" variant={danger ? "danger" : "primary"} busy={busy}>
              {submitLabel}
            </Button>
          </div>
        </form>
      </Dialog>
    </>
  );
}
