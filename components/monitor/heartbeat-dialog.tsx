"use client";

import type { ReactNode } from "react";
import { api, Field, FormDialog, Input } from "@/components/kit";
import { addTrigger, editTrigger, textOf } from "@/components/settings/form";

/** Sets the heartbeat, or changes the one that `isSet`. */
export function HeartbeatDialog({ isSet, everySeconds }: { isSet: boolean; everySeconds: number }): ReactNode {
  const submit = (form: FormData): Promise<unknown> =>
    api("PUT", "/api/heartbeat", {
      url: textOf(form, "url") || undefined,
      everySeconds: Number(textOf(form, "everySeconds")),
    });
  return (
    <FormDialog
      trigger={isSet ? editTrigger("Edit the heartbeat") : { ...addTrigger("Set heartbeat"), variant: undefined }}
      title={isSet ? "Edit the heartbeat" : "Set a heartbeat"}
      fields={["url", "everySeconds"]}
      submit={submit}
    >
      <Field
        name="url"
        label="Heartbeat address"
        hint={isSet ? "Leave it empty to keep the present one." : "It is stored encrypted, and never shown again."}
      >
        <Input mono required={!isSet} placeholder="https://" />
      </Field>
      <Field
        name="everySeconds"
        label="Seconds between heartbeats"
        hint="Have the monitor wait a few minutes longer, so that a restart wakes nobody."
      >
        <Input required inputMode="numeric" defaultValue={everySeconds} autoComplete="off" />
      </Field>
    </FormDialog>
  );
}
