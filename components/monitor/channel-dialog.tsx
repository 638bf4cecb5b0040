"use client";

import { Send } from "lucide-react";
import { useRouter } from "next/navigation";
import { useState, type ReactNode } from "react";
import { api, Button, Checkbox, Field, FormDialog, Input, Select, useAction } from "@/components/kit";
import { addTrigger, editTrigger, textOf } from "@/components/settings/form";
import { SecretDialog } from "@/components/settings/secret-dialog";
import { CAUSE_NAMES, CAUSES, CHANNEL_KINDS } from "@/lib/alerts/alert";
import type { Channel } from "@/lib/alerts/channels";

/** Adds a channel, or edits the one given. */
export function ChannelDialog({ channel }: { channel?: Pick<Channel, "id" | "name" | "causes"> }): ReactNode {
  const [secret, setSecret] = useState<string | null>(null);

  async function submit(form: FormData): Promise<void> {
    const body = { name: textOf(form, "name"), url: textOf(form, "url") || undefined, causes: form.getAll("causes") };
    if (channel) return api("PUT", `/api/alert-channels/${channel.id}`, body);
    const added = await api<{ secret: string | null }>("POST", "/api/alert-channels", {
      ...body,
      kind: form.get("kind"),
    });
    setSecret(added.secret);
  }

  return (
    <>
      <FormDialog
        trigger={channel ? editTrigger(`Edit ${channel.name}`) : addTrigger("Add channel")}
        title={channel ? `Edit ${channel.name}` : "Add an alert channel"}
        fields={["name", "url"]}
        submit={submit}
      >
        <div className="grid gap-4 sm:auto-cols-fr sm:grid-flow-col">
          <Field name="name" label="Name">
            <Input required defaultValue={channel?.name} placeholder="On call" autoComplete="off" />
          </Field>
          {!channel && (
            <Field label="Kind">
              <Select name="kind">
                {Object.entries(CHANNEL_KINDS).map(([kind, label]) => (
                  <option key={kind} value={kind}>
                    {label}
                  </option>
                ))}
              </Select>
            </Field>
          )}
        </div>
        <Field
          name="url"
          label="Webhook address"
          hint={channel ? "Leave it empty to keep the present one." : "It is stored encrypted, and never shown again."}
        >
          <Input mono required={!channel} placeholder="https://" />
        </Field>
        <fieldset className="grid gap-x-4 gap-y-1 sm:grid-cols-2">
          <legend className="mb-1 text-sm font-medium">Send it</legend>
          {CAUSE_NAMES.map((cause) => (
            <Checkbox
              key={cause}
              name="causes"
              value={cause}
              defaultChecked={channel?.causes.includes(cause) ?? true}
              {...CAUSES[cause]}
            />
          ))}
        </fieldset>
      </FormDialog>
      <SecretDialog
        label="signing secret"
        secret={secret}
        ifLost="add the channel again"
        onClose={() => setSecret(null)}
      >
        Any Standard Webhooks library can check an alert with it.
      </SecretDialog>
    </>
  );
}

/** The outcome shows in the channel's own row, and in the list of deliveries. */
export function TestChannelButton({ id, name }: { id: string; name: string }): ReactNode {
  const router = useRouter();
  const { run, busy, problems } = useAction();
  const test = (): Promise<unknown> => api("POST", `/api/alert-channels/${id}/test`).finally(() => router.refresh());
  return (
    <>
      <span role="alert" className="sr-only">
        {problems.map(({ message }) => message).join(" ")}
      </span>
      <Button size="sm" icon={Send} busy={busy} aria-label={`Test ${name}`} onClick={() => run(test)}>
        Test
      </Button>
    </>
  );
}
