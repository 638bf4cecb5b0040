"use client";

import { Send } from "lucide-react";
import { useRouter } from "next/navigation";
import { useState, type ReactNode } from "react";
import { api, Button, Checkbox, Field, FormDialog, Input, Select, useAction } from "@/components/kit";
import { addTrigger, editTrigger, textOf } from "@/components/settings/form";
import { SecretDialog } from "@/components/settings/secret-dialog";
import { CAUSES, type Cause } from "@/lib/alerts/alert";
import type { Channel } from "@/lib/alerts/channels";
import type { ChannelKind } from "@/lib/alerts/kinds/kind";

/** What the form needs of a kind of channel. */
export interface KindForm extends Pick<ChannelKind, "label" | "form" | "pages"> {
  name: string;
  causes: Cause[];
}

interface ChannelDialogProps {
  kinds: KindForm[];
  channel?: Pick<Channel, "id" | "name" | "kind" | "causes" | "fields">;
}

/** Adds a channel, or edits the one given. */
export function ChannelDialog({ kinds, channel }: ChannelDialogProps): ReactNode {
  const [secret, setSecret] = useState<string | null>(null);
  const [chosen, setChosen] = useState(channel?.kind ?? kinds[0]?.name);
  const kind = kinds.find(({ name }) => name === chosen);
  const fields = Object.entries(kind?.form ?? {});
  // Each kind keeps its own text, so that one service's address is never left in the form for another.
  const controlName = (field: string): string => `${chosen} ${field}`;

  async function submit(form: FormData): Promise<void> {
    const body = {
      ...Object.fromEntries(fields.map(([field]) => [field, textOf(form, controlName(field)) || undefined])),
      name: textOf(form, "name"),
      causes: form.getAll("causes"),
    };
    if (channel) return api("PUT", `/api/alert-channels/${channel.id}`, body);
    const added = await api<{ secret: string | null }>("POST", "/api/alert-channels", { ...body, kind: chosen });
    setSecret(added.secret);
  }

  return (
    <>
      <FormDialog
        trigger={channel ? editTrigger(`Edit ${channel.name}`) : addTrigger("Add channel")}
        title={channel ? `Edit ${channel.name}` : "Add an alert channel"}
        description={
          channel
            ? "Leave an address, key or token empty to keep the present one."
            : "Addresses, keys and tokens are stored encrypted, and never shown again."
        }
        fields={["name", ...fields.map(([field]) => field)]}
        submit={submit}
      >
        <div className="grid gap-4 sm:auto-cols-fr sm:grid-flow-col">
          <Field name="name" label="Name">
            <Input required defaultValue={channel?.name} placeholder="On call" autoComplete="off" />
          </Field>
          {!channel && (
            <Field label="Kind">
              <Select value={chosen} onChange={({ target }) => setChosen(target.value)}>
                {kinds.map(({ name, label }) => (
                  <option key={name} value={name}>
                    {label}
                  </option>
                ))}
              </Select>
            </Field>
          )}
        </div>
        {fields.map(([field, { label, hint, placeholder, optional, shown }]) => (
          <Field key={controlName(field)} name={field} label={optional ? `${label} (optional)` : label} hint={hint}>
            <Input
              mono
              name={controlName(field)}
              required={!optional && (shown || !channel)}
              placeholder={channel && !shown ? "Unchanged" : placeholder}
              defaultValue={[channel?.fields[field] ?? []].flat().join(", ")}
            />
          </Field>
        ))}
        <fieldset className="grid gap-x-4 gap-y-1 sm:grid-cols-2">
          <legend className="mb-1 text-sm font-medium">{kind?.pages ? "Open an incident for" : "Send it"}</legend>
          {kind?.causes.map((cause) => (
            <Checkbox
              key={cause}
              name="causes"
              value={cause}
              defaultChecked={channel?.causes.includes(cause) ?? true}
              label={CAUSES[cause].label}
              hint={CAUSES[cause].hint}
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

/** The outcome shows in the row of what was tested. */
export function TestButton({ path, name }: { path: string; name: string }): ReactNode {
  const router = useRouter();
  const { run, busy, problems } = useAction();
  const test = (): Promise<unknown> => api("POST", path).finally(() => router.refresh());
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
