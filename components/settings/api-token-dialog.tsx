"use client";

import { useState, type ReactNode } from "react";
import { api, Checkbox, Field, FormDialog, Input } from "@/components/kit";
import { SCOPES, type Scope } from "@/lib/auth/caller";
import { addTrigger, textOf } from "./form";
import { SecretDialog } from "./secret-dialog";

const scopeWords: Record<Scope, { label: string; hint: string }> = {
  read: { label: "Read", hint: "Tokens, proposals and the audit log." },
  propose: { label: "Propose", hint: "Also opens proposals, which still need their signers." },
  pause: { label: "Pause", hint: "Presses the emergency pause, for an outside monitor. Alone, it can read nothing." },
};

export function ApiTokenDialog(): ReactNode {
  const [secret, setSecret] = useState<string | null>(null);

  async function submit(form: FormData): Promise<void> {
    const body = { name: textOf(form, "name"), scopes: form.getAll("scopes") };
    setSecret((await api<{ secret: string }>("POST", "/api/api-tokens", body)).secret);
  }

  return (
    <>
      <FormDialog
        trigger={addTrigger("New API token")}
        title="New API token"
        submitLabel="Create"
        fields={["name"]}
        submit={submit}
      >
        <Field name="name" label="Name" hint="The audit log names it in everything that it does.">
          <Input required placeholder="Config repository CI" autoComplete="off" />
        </Field>
        <fieldset className="space-y-1">
          <legend className="text-sm font-medium">Scopes</legend>
          {SCOPES.map((scope) => (
            <Checkbox
              key={scope}
              name="scopes"
              value={scope}
              defaultChecked={scope === "read"}
              {...scopeWords[scope]}
            />
          ))}
        </fieldset>
      </FormDialog>
      <SecretDialog
        label="API token"
        secret={secret}
        ifLost="revoke it and create another"
        onClose={() => setSecret(null)}
      >
        Send it as <code className="text-ink">Authorization: Bearer …</code>
      </SecretDialog>
    </>
  );
}
