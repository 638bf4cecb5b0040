"use client";

import type { ReactNode } from "react";
import { api, Checkbox, Field, FormDialog, Input } from "@/components/kit";
import { editTrigger, textOf } from "@/components/settings/form";
import { DEFAULT_MONTHLY_REQUESTS } from "@/lib/owners/safe/queue/quota";
import type { Chain, Network } from "@/lib/ntt/chains";

interface ServiceDialogProps {
  network: Network;
  chain: Chain;
  /** Left out where the chain has no service yet. */
  existing?: { hosted: boolean; monthlyRequests: number };
}

export function ServiceDialog({ network, chain, existing }: ServiceDialogProps): ReactNode {
  const title = `${existing ? "Edit" : "Turn on"} the Safe service of ${chain} on ${network}`;
  const isCustom = existing?.hosted === false;
  function submit(form: FormData): Promise<void> {
    const url = textOf(form, "url") || undefined;
    return api("PUT", `/api/safe-services/${network}/${chain}`, {
      url,
      hosted: isCustom ? form.has("hosted") : url === undefined,
      apiKey: textOf(form, "apiKey") || (form.has("removeKey") ? null : undefined),
      monthlyRequests: Number(textOf(form, "monthlyRequests")),
    });
  }
  return (
    <FormDialog
      trigger={existing ? editTrigger(title) : { size: "sm", children: "Turn on", "aria-label": title }}
      title={title}
      description="Signatures given here are then sent there, where anyone can read them, and execute once there are enough."
      fields={["url", "apiKey", "monthlyRequests"]}
      submit={submit}
    >
      <Field
        name="apiKey"
        label="API key"
        hint={`${existing ? "Leave it empty to keep the present one, unless the address changes." : "Stored encrypted, and never shown again."} Without one, Safe's own service gets NTT_CONSOLE_SAFE_API_KEY.`}
      >
        <Input mono type="password" />
      </Field>
      {existing && <Checkbox name="removeKey" label="Remove its key" />}
      <Field
        name="url"
        label="Address (optional)"
        hint={`Of a service that you or the chain's team run. Leave it empty to ${isCustom ? "keep the present one" : "use Safe's own"}.`}
      >
        <Input mono placeholder="https://…/api" />
      </Field>
      {isCustom && <Checkbox name="hosted" label="Use Safe's own service instead" />}
      <Field
        name="monthlyRequests"
        label="Requests a month"
        hint="For this chain: divide your plan's quota among the chains that share its key."
      >
        <Input inputMode="numeric" defaultValue={existing?.monthlyRequests ?? DEFAULT_MONTHLY_REQUESTS} />
      </Field>
    </FormDialog>
  );
}
