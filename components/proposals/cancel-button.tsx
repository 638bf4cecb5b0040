"use client";

import type { ReactNode } from "react";
import { api, Field, FormDialog, Input, Notice } from "@/components/kit";

/** `liveOn` lists the chains whose legs are signed or on chain already. */
export function CancelButton({ id, liveOn }: { id: number; liveOn: string[] }): ReactNode {
  return (
    <FormDialog
      danger
      trigger={{ children: "Cancel proposal", variant: "danger-outline" }}
      title={`Cancel proposal #${id}?`}
      description="The console stops asking for signatures. What has executed stays executed."
      submitLabel="Cancel proposal"
      dismissLabel="Keep proposal"
      fields={["reason"]}
      submit={(form) => api("POST", `/api/proposals/${id}/cancel`, { reason: form.get("reason") })}
    >
      {liveOn.length > 0 && (
        <Notice tone="warn" title="Signatures stay valid">
          On {liveOn.join(" and ")} this can still be executed outside the console. After cancelling, you are offered
          the on-chain rejection that ends that.
        </Notice>
      )}
      <Field name="reason" label="Reason (optional)">
        <Input />
      </Field>
    </FormDialog>
  );
}
