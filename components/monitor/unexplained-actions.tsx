"use client";

import { Check, Undo2 } from "lucide-react";
import type { ReactNode } from "react";
import { api, Field, FormDialog, Notice, Textarea } from "@/components/kit";
import { usePropose } from "@/components/review/proposal-fields";
import { textOf } from "@/components/settings/form";

interface UnexplainedActionsProps {
  /** The report's path in the API. */
  path: string;
  /** The other reports that are dealt with along with it. */
  also: number[];
  /** Whether the config can express none of the change, as with a multisig's members. */
  acknowledge: boolean;
  /** What a revert would propose, in words. Empty where there is none to offer. */
  reversal: string[];
  /** The edits of the same settings that await a proposal, in words. */
  pending: string[];
}

function Sentences({ items }: { items: string[] }): ReactNode {
  return (
    <ul className="space-y-1 border-l-2 border-line-strong pl-3 text-sm wrap-anywhere">
      {items.map((sentence) => (
        <li key={sentence}>{sentence}</li>
      ))}
    </ul>
  );
}

export function UnexplainedActions({ path, also, acknowledge, reversal, pending }: UnexplainedActionsProps): ReactNode {
  const propose = usePropose();
  const accept = acknowledge ? "Acknowledge" : "Adopt into the config";

  return (
    <>
      <FormDialog
        trigger={{ icon: Check, children: accept }}
        title={`${accept}?`}
        description={`Do this only once you know who made the change, and why. ${
          acknowledge ? "The config stays as it is." : "The config takes the new values, and keeps your other edits."
        } Nothing is sent to the chain.`}
        submitLabel={acknowledge ? "Acknowledge" : "Adopt"}
        fields={["note"]}
        submit={(form) => api("POST", `${path}/adopt`, { note: textOf(form, "note"), also })}
      >
        {pending.length > 0 && (
          <Notice tone="warn" title="The config has an edit of the same setting">
            <p className="mb-1">It stays in place of the new value, and still awaits a proposal:</p>
            <Sentences items={pending} />
          </Notice>
        )}
        <Field name="note" label="Note" hint="Optional. It goes in the audit log.">
          <Textarea />
        </Field>
      </FormDialog>
      {reversal.length > 0 && (
        <FormDialog
          trigger={{ variant: "primary", icon: Undo2, children: "Propose to revert" }}
          title="Propose to revert"
          description="Like any proposal, it needs the owner's signers."
          submitLabel="Propose"
          fields={["reason"]}
          submit={(form) => propose(`${path}/revert`, { reason: textOf(form, "reason"), also })}
        >
          <Sentences items={reversal} />
          <Field name="reason" label="Reason" hint="Optional. Signers see it.">
            <Textarea />
          </Field>
        </FormDialog>
      )}
    </>
  );
}
