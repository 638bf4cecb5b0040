"use client";

import { useState, type ComponentProps, type FormEvent, type ReactNode } from "react";
import {
  api,
  Button,
  Dialog,
  FieldErrors,
  KeptFields,
  ProblemList,
  RestoredNote,
  Spinner,
  useAction,
  useFormDraft,
} from "@/components/kit";
import { PROPOSAL_FIELDS, proposalDetailsOf, ProposalFields, usePropose } from "@/components/review/proposal-fields";
import type { ActionInput } from "@/lib/actions/action";
import type { Preview } from "@/lib/actions/preview";
import { PreviewView } from "./preview-view";

interface ActionDialogProps {
  token: string;
  /** The button that opens the dialog. */
  trigger: ComponentProps<typeof Button>;
  title: string;
  description?: ReactNode;
  /** A reason to start from. */
  reason?: string;
  /** The action, or how to read it from the form. */
  action: ActionInput | ((form: FormData) => ActionInput);
  /** The fields of the action that show their own problems. The rest are listed below the form. */
  fields?: RegExp;
  /** Left out, the dialog opens on the preview. */
  children?: ReactNode;
}

/** Takes an action from its form, through a simulated preview, to a proposal. What was typed stays throughout. */
export function ActionDialog(props: ActionDialogProps): ReactNode {
  const { token, trigger, title, description, reason, fields, children } = props;
  const propose = usePropose();
  const { run, busy, problems, clear } = useAction();
  const [open, setOpen] = useState(false);
  const [reviewed, setReviewed] = useState<{ action: ActionInput; preview: Preview } | null>(null);
  const draft = useFormDraft(`${title} ${reason ?? ""}`);
  const [restored, setRestored] = useState(false);
  const path = `/api/tokens/${token}/actions`;

  function preview(form: FormData): void {
    const action = typeof props.action === "function" ? props.action(form) : props.action;
    const load = async (): Promise<void> =>
      setReviewed({ action, preview: await api<Preview>("POST", `${path}/preview`, { action }) });
    void run(load, { refresh: false });
  }

  function back(): void {
    clear();
    setReviewed(null);
    if (!children) preview(new FormData());
  }

  function show(): void {
    back();
    setRestored(!draft.isEmpty);
    setOpen(true);
  }

  function cancel(): void {
    draft.discard();
    setOpen(false);
  }

  function onPreview(event: FormEvent<HTMLFormElement>): void {
    event.preventDefault();
    preview(new FormData(event.currentTarget));
  }

  function onPropose(event: FormEvent<HTMLFormElement>): void {
    event.preventDefault();
    const details = proposalDetailsOf(new FormData(event.currentTarget));
    const body = { ...details, action: reviewed?.action, reviewed: reviewed?.preview.digest };
    void run(() => propose(path, body).then(draft.discard), { refresh: false });
  }

  const errorOf = (field: string): string | undefined =>
    problems.find(({ path }) => path === `action.${field}`)?.message;
  const isShownAt = (at: string): boolean =>
    reviewed ? PROPOSAL_FIELDS.includes(at) : at.startsWith("action.") && fields?.test(at.slice(7)) === true;
  const rest = problems
    .filter((problem) => !isShownAt(problem.path ?? ""))
    .map(({ path: at, message }) => ({ path: /^chains\.(\w+)$/.exec(at ?? "")?.[1], message }));
  const buttons = "flex flex-wrap items-center justify-end gap-2 pt-1";

  return (
    <>
      <Button size="sm" {...trigger} onClick={show} />
      <Dialog wide open={open} onClose={() => setOpen(false)} title={title} description={!reviewed && description}>
        <KeptFields value={draft}>
          <form onSubmit={onPreview} hidden={reviewed !== null} className="space-y-4">
            <FieldErrors value={errorOf}>{children}</FieldErrors>
            {restored && <RestoredNote />}
            {!reviewed && <ProblemList problems={rest} />}
            <div className={buttons}>
              {busy && (
                <span className="mr-auto">
                  <Spinner label="Reading the chains and simulating" />
                </span>
              )}
              <Button onClick={cancel}>Cancel</Button>
              <Button type="submit" variant="primary" disabled={busy}>
                Preview
              </Button>
            </div>
          </form>
          {reviewed && (
            <form onSubmit={onPropose} className="space-y-4">
              <PreviewView preview={reviewed.preview} />
              <ProposalFields title={reviewed.preview.title} reason={reason} problems={problems} />
              <ProblemList problems={rest} />
              <div className={buttons}>
                <p className="mr-auto text-sm text-muted">Nothing is signed or sent yet.</p>
                <Button onClick={back} disabled={busy}>
                  {children ? "Back" : "Preview again"}
                </Button>
                <Button type="submit" variant="primary" busy={busy}>
                  Create proposal
                </Button>
              </div>
            </form>
          )}
        </KeptFields>
      </Dialog>
    </>
  );
}
