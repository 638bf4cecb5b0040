"use client";

import { useState, type ReactNode } from "react";
import { api, Field, FormDialog, Input } from "@/components/kit";
import { isUserError } from "@/lib/ntt/problem";
import type { Label } from "@/lib/tokens/labels";
import { addTrigger, editTrigger, textOf } from "./form";

/** Adds a label, or edits `existing`. */
export function LabelDialog({ existing }: { existing?: Label }): ReactNode {
  /** The address that the console has said has another label. Sending it again replaces that. */
  const [taken, setTaken] = useState<string | null>(null);

  async function submit(form: FormData): Promise<void> {
    const address = textOf(form, "address");
    const replaces = address === taken ? undefined : (existing?.label ?? null);
    setTaken(null);
    try {
      await api("PUT", `/api/labels/${encodeURIComponent(address)}`, { label: textOf(form, "label"), replaces });
    } catch (error) {
      if (isUserError(error) && error.refusal === "conflict") setTaken(address);
      throw error;
    }
  }

  return (
    <FormDialog
      trigger={existing ? editTrigger(`Edit ${existing.label}`) : addTrigger("Add label")}
      title={existing ? "Edit label" : "Label an address"}
      description="Signers trust labels, so check the whole address first."
      fields={["address", "label"]}
      submitLabel={taken === null ? "Save" : "Replace the label"}
      submit={submit}
    >
      <Field name="address" label="Address">
        <Input
          mono
          required
          pattern=".*\w.*"
          defaultValue={existing?.address}
          readOnly={existing !== undefined}
          onChange={() => setTaken(null)}
        />
      </Field>
      <Field name="label" label="Label">
        <Input required defaultValue={existing?.label} placeholder="Treasury Safe" autoComplete="off" />
      </Field>
    </FormDialog>
  );
}
