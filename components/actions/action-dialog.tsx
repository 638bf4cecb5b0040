"use client";

import { useRouter } from "next/navigation";
import { useState, type ComponentProps, type FormEvent, type ReactNode } from "react";
import { api } from "@/components/kit/api";
import { Button } from "@/components/kit/button";
import { Dialog } from "@/components/kit/dialog";
import { ProblemList } from "@/components/kit/problem-list";
import { Spinner } from "@/components/kit/spinner";
import { useAction } from "@/components/kit/use-action";
import { PROPOSAL_FIELDS, proposalDetailsOf, ProposalFields } from "@/components/review/proposal-fields";
import type { ActionInput } from "@/lib/actions/action";
import type { Preview } from "@/lib/actions/preview";
import { PreviewView } from "./preview-view";

export type ErrorOf = (field: string) => string | undefined;

interface ActionDialogProps {
  token: string;
  /** The button that opens the dialog. */
  trigger: ComponentProps<typeof Button>;
  title: string;
  description?: ReactNode;
  /** A reason to start from. */
  reason?: string;
  toAction(form: FormData): ActionInput;
  /** The fields of the action that show their own problems. The rest are listed below the form. */
  fields?: RegExp;
  /** Left out, the dialog opens on the preview. */
  children?: (errorOf: ErrorOf) => ReactNode;
}

/** A form field's text, or `undefined` where it was left empty. */
export function textOf(form: FormData, name: string): string | undefined {
  return String(form.get(name) ?? "").trim() || undefined;
}

/** Takes an action from its form, through a simulated preview, to a proposal. What was typed stays throughout. */
export function ActionDialog(props: ActionDialogProps): ReactNode {
  const { token, trigger, title, description, reason, toAction, fields, children } = props;
  const router = useRouter();
  const { run, busy, problems, clear } = useAction();
  const [open, setOpen] = useState(false);
  const [reviewed, setReviewed] = useState<{ action: ActionInput; preview: Preview } | null>(null);
  const path = `/api/tokens/${token}/actions`;

  function preview(action: ActionInput): void {
    const load = async (): Promise<void> =>
      setReviewed({ action, preview: await api<Preview>("POST", `${path}/preview`, { action }) });
    void run(load, { refresh: false });
  }

  function back(): void {
    clear();
    setReviewed(null);
    if (!children) preview(toAction(new FormData()));
  }

  function show(): void {
    back();
    setOpen(true);
  }

  function onPreview(event: FormEvent<HTMLFormElement>): void {
    event.preventDefault();
    preview(toAction(new FormData(event.currentTarget)));
  }

  function onPropose(event: FormEvent<HTMLFormElement>): void {
    event.preventDefault();
    const details = proposalDetailsOf(new FormData(event.currentTarget));
    const body = { ...details, action: reviewed?.action, reviewed: reviewed?.preview.digest };
    const propose = async (): Promise<void> => {
      const { proposal } = await api<{ proposal: { id: number } }>("POST", path, body);
      router.push(`/proposals/${proposal.id}`);
    };
    void run(propose, { refresh: false });
  }

  const messageAt: ErrorOf = (field) => problems.find((problem) => problem.path === field)?.message;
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
        <form onSubmit={onPreview} hidden={reviewed !== null} className="space-y-4">
          {children?.((field) => messageAt(`action.${field}`))}
          {!reviewed && <ProblemList problems={rest} />}
          <div className={buttons}>
            {busy && (
              <span className="mr-auto">
                <Spinner label="Reading the chains and simulating" />
              </span>
            )}
            <Button onClick={() => setOpen(false)}>Cancel</Button>
            <Button type="submit" variant="primary" disabled={busy}>
              Preview
            </Button>
          </div>
        </form>
        {reviewed && (
          <form onSubmit={onPropose} className="space-y-4">
            <PreviewView preview={reviewed.preview} />
            <ProposalFields title={reviewed.preview.title} reason={reason} errorOf={messageAt} />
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
      </Dialog>
    </>
  );
}
