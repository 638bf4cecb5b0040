"use client";

import type { ReactNode } from "react";
import { api, Field, FormDialog, Input, Select, shorten } from "@/components/kit";

export interface ChainChoices {
  chain: string;
  /** The transceivers that can be taken out, each with its kind. */
  removable: { address: string; kind: string }[];
}

interface ChangeDialogProps {
  token: string;
  chains: ChainChoices[];
}

/** The form's `add.Base` and the like, by chain. Those left empty are left out. */
function byChain(form: FormData, chains: ChainChoices[], prefix: string): Record<string, string> {
  const entries = chains.map(({ chain }) => [chain, `${form.get(`${prefix}.${chain}`) ?? ""}`.trim()]);
  return Object.fromEntries(entries.filter(([, address]) => address));
}

/** Saves the transceivers that the mesh is to end with. */
export function ChangeDialog({ token, chains }: ChangeDialogProps): ReactNode {
  const submit = (form: FormData): Promise<void> =>
    api("POST", `/api/tokens/${token}/transceivers`, {
      add: byChain(form, chains, "add"),
      remove: byChain(form, chains, "remove"),
      threshold: form.get("threshold") ? Number(form.get("threshold")) : undefined,
    });
  return (
    <FormDialog
      trigger={{ children: "Add, replace or remove" }}
      title="Change the transceivers"
      description="Deploy the new ones first. This saves the config, and the console then leads through the stages. Nothing is signed yet."
      submitLabel="Save and see the stages"
      fields={["threshold"]}
      submit={submit}
    >
      {chains.map(({ chain, removable }) => (
        <div key={chain} className="grid gap-3 sm:grid-cols-[3fr_2fr]">
          <Field name={`add.${chain}`} label={`Add on ${chain}`}>
            <Input mono placeholder="Its address" />
          </Field>
          <Field name={`remove.${chain}`} label={`Remove on ${chain}`}>
            <Select defaultValue="">
              <option value="">None</option>
              {removable.map(({ address, kind }) => (
                <option key={address} value={address}>
                  {kind} {shorten(address)}
                </option>
              ))}
            </Select>
          </Field>
        </div>
      ))}
      <Field name="threshold" label="Threshold" hint="For every chain. Leave it empty to keep the config's.">
        <Input type="number" min={1} max={64} className="max-w-24" />
      </Field>
    </FormDialog>
  );
}

export function AbandonButton({ token, transfer }: { token: string; transfer: string }): ReactNode {
  return (
    <FormDialog
      danger
      trigger={{ size: "sm", children: "Give up", "aria-label": `Give up transfer ${transfer}` }}
      title="Go on without this transfer?"
      description="Once the next stages execute, its tokens cannot arrive unless they are undone. Anyone can redeem it instead, from its page. The config records this."
      submitLabel="Give it up"
      submit={() => api("POST", `/api/tokens/${token}/transceivers/abandon`, { transfer })}
    />
  );
}
