"use client";

import { Plus } from "lucide-react";
import type { ReactNode } from "react";
import { api } from "@/components/kit/api";
import { Checkbox, Field, Input } from "@/components/kit/field";
import { FormDialog } from "@/components/kit/form-dialog";
import type { EndpointReport } from "@/lib/tokens/endpoint-report";
import { HeadersField, headersIn, SaveIfDownField, TrustedField } from "./endpoint-fields";
import { editTrigger, textOf } from "./form";

/** A chain's API path, and its name in full, such as "Base on Mainnet". */
interface ChainProps {
  path: string;
  place: string;
}

const ticksIn = (form: FormData): object => ({ trusted: form.has("trusted"), saveIfDown: form.has("saveIfDown") });

export function AddEndpointDialog({ path, place }: ChainProps): ReactNode {
  const title = `Add an endpoint to ${place}`;
  return (
    <FormDialog
      trigger={{ size: "sm", icon: Plus, children: "Add an endpoint", "aria-label": title }}
      title={title}
      description="It is tested first. Its URL and headers are stored encrypted, and never shown again."
      submitLabel="Save"
      fields={["url", "httpHeaders"]}
      submit={(form) =>
        api("POST", `${path}/rpc`, { url: textOf(form, "url"), httpHeaders: headersIn(form), ...ticksIn(form) })
      }
    >
      {(errorOf) => (
        <>
          <Field label="RPC URL" error={errorOf("url")}>
            <Input mono required name="url" placeholder="https://…" />
          </Field>
          <HeadersField
            label="Headers (optional)"
            hint="For a provider that takes its key in one."
            error={errorOf("httpHeaders")}
          />
          <TrustedField />
          <SaveIfDownField />
        </>
      )}
    </FormDialog>
  );
}

type EditProps = ChainProps & Pick<EndpointReport, "id" | "name" | "trusted" | "hasHeaders">;

export function EditEndpointDialog({ path, place, id, name, trusted, hasHeaders }: EditProps): ReactNode {
  const title = `Edit ${name} of ${place}`;
  function submit(form: FormData): Promise<void> {
    const httpHeaders = headersIn(form) ?? (form.has("removeHeaders") ? {} : undefined);
    return api("PATCH", `${path}/rpc/${id}`, { httpHeaders, ...ticksIn(form) });
  }
  return (
    <FormDialog
      trigger={editTrigger(title)}
      title={title}
      description="New headers are tested first. To change its URL, add the new one and remove this."
      submitLabel="Save"
      fields={["httpHeaders"]}
      submit={submit}
    >
      {(errorOf) => (
        <>
          <TrustedField trusted={trusted} />
          <HeadersField
            label={hasHeaders ? "New headers (optional)" : "Headers (optional)"}
            hint={hasHeaders ? "They replace those that it has. Leave this empty to keep them." : "It has none."}
            error={errorOf("httpHeaders")}
          />
          {hasHeaders && <Checkbox name="removeHeaders" label="Remove its headers" />}
          <SaveIfDownField />
        </>
      )}
    </FormDialog>
  );
}

export function BudgetDialog({ path, place, callsPerDay }: ChainProps & { callsPerDay: number | null }): ReactNode {
  const title = `Set the call budget of ${place}`;
  function submit(form: FormData): Promise<void> {
    const typed = textOf(form, "callsPerDay");
    // Only a separator between groups of three is dropped. Anything else is sent as typed, to be refused.
    const isWhole = /^(\d+|\d{1,3}([,. ']\d{3})+)$/.test(typed);
    return api("PUT", `${path}/budget`, { callsPerDay: isWhole ? Number(typed.replace(/\D/g, "")) : typed || null });
  }
  return (
    <FormDialog
      trigger={editTrigger(title)}
      title={title}
      description="History gives way first, then new transfers, and last the polls slow down. A pause, a drill and whatever a member asks for are never held up."
      submitLabel="Save"
      fields={["callsPerDay"]}
      submit={submit}
    >
      {(errorOf) => (
        <Field
          label="Calls a day, for each endpoint"
          hint="An idle token needs up to 20,000. Leave this empty for the default, which grows with the number of tokens."
          error={errorOf("callsPerDay")}
        >
          <Input mono name="callsPerDay" inputMode="numeric" defaultValue={callsPerDay ?? ""} />
        </Field>
      )}
    </FormDialog>
  );
}
