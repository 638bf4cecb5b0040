"use client";

import type { ReactNode } from "react";
import { Checkbox, Field, Textarea } from "@/components/kit";
import { UserError } from "@/lib/ntt/problem";
import { textOf } from "./form";

/** The headers typed into `HeadersField`. The error does not quote a line, since it may hold a key. */
export function headersIn(form: FormData): Record<string, string> | undefined {
  const lines = textOf(form, "httpHeaders")
    .split("\n")
    .filter((line) => line.trim() !== "");
  const headers = lines.map((line, i) => {
    const [, name, value] = /^([^:]+):(.*)$/.exec(line.trim()) ?? [];
    if (name !== undefined) return [name, value];
    throw new UserError([{ path: "httpHeaders", message: `Header ${i + 1} needs a name, a colon and a value.` }]);
  });
  return headers.length > 0 ? (Object.fromEntries(headers) as Record<string, string>) : undefined;
}

export function HeadersField({ label, hint }: { label: string; hint: string }): ReactNode {
  return (
    <Field name="httpHeaders" label={label} hint={`One on each line, as name: value. ${hint}`}>
      <Textarea mono rows={2} placeholder="x-api-key: …" />
    </Field>
  );
}

export function TrustedField({ trusted = false }: { trusted?: boolean }): ReactNode {
  return (
    <Checkbox
      name="trusted"
      label="Trusted"
      defaultChecked={trusted}
      hint="A drill may show it armed signatures, and whoever sees those can pause the token. Trust only a node of your own."
    />
  );
}

export function SaveIfDownField(): ReactNode {
  return (
    <Checkbox
      name="saveIfDown"
      label="Save even if it does not answer"
      hint="For an endpoint that is down at the moment. One that serves another chain is never saved."
    />
  );
}
