"use client";

import type { ReactNode } from "react";
import { api, Field, FormDialog, Input } from "@/components/kit";
import { editTrigger, textOf } from "@/components/settings/form";
import { DEFAULT_MONTHLY_REQUESTS } from "@/lib/owners/safe/queue/quota";
import type { Chain, Network } from "@/lib/ntt/chains";

interface ServiceDialogProps {
  network: Network;
  chain: Chain;
  /** Left out where the chain has no service yet. */
  monthlyRequests?: number;
}

export function ServiceDialog({ network, chain, monthlyRequests }: ServiceDialogProps): ReactNode {
  const isNew = monthlyRequests === undefined;
  const title = `${isNew ? "Turn on" : "Replace"} the Safe service of ${chain} on ${network}`;
  const submit = (form: FormData): Promise<void> =>
    api("PUT", `/api/safe-services/${network}/${chain}`, {
      url: textOf(form, "url") || undefined,
      apiKey: textOf(form, "apiKey") || undefined,
      monthlyRequests: Number(textOf(form, "monthlyRequests")),
    });
  return (
    <FormDialog
      trigger={isNew ? { size: "sm", children: "Turn on", "aria-label": title } : editTrigger(title)}
      title={title}
      description="Signatures given here are then sent there, where anyone can read them, and execute once there are enough."
      fields={["url", "apiKey", "monthlyRequests"]}
      submit={submit}
    >
      <Field
        name="apiKey"
        label="API key"
        hint="Stored encrypted, and never shown again. Without one, Safe's own service gets NTT_CONSOLE_SAFE_API_KEY."
      >
        <Input mono type="password" />
      </Field>
      <Field
        name="url"
        label="Address (optional)"
        hint="Of a service that you or the chain's team run. Leave it empty to use Safe's own."
      >
        <Input mono placeholder="https://…/api" />
      </Field>
      <Field
        name="monthlyRequests"
        label="Requests a month"
        hint="For this chain: divide your plan's quota among the chains that share its key."
      >
        <Input inputMode="numeric" defaultValue={monthlyRequests ?? DEFAULT_MONTHLY_REQUESTS} />
      </Field>
    </FormDialog>
  );
}
