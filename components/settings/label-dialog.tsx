"use client";

import type { ReactNode } from "react";
import { api, Field, FormDialog, Input } from "@/components/kit";
import type { Label } from "@/lib/tokens/labels";
import { addTrigger, editTrigger, textOf } from "./form";

/** Adds a label, or edits `existing`. */
export function LabelDialog({ existing }: { existing?: Label }): ReactNode {
  return (
    <FormDialog
      trigger={existing ? editTrigger(`Edit ${existing.label}`) : addTrigger("Add label")}
      title={existing ? "Edit label" : "Label an address"}
      description="Signers trust labels, so check the whole address first."
      fields={["address", "label"]}
      submit={(form) =>
        api("PUT", `/api/labels/${encodeURIComponent(textOf(form, "address"))}`, { label: textOf(form, "label") })
      }
    >
      <Field name="address" label="Address">
        <Input mono required pattern=".*\w.*" defaultValue={existing?.address} readOnly={existing !== undefined} />
      </Field>
      <Field name="label" label="Label">
        <Input required defaultValue={existing?.label} placeholder="Treasury Safe" autoComplete="off" />
      </Field>
    </FormDialog>
  );
}
