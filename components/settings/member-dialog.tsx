"use client";

import type { ReactNode } from "react";
import { api, Checkbox, Field, FormDialog, Input } from "@/components/kit";
import { ROLES, type Member } from "@/lib/auth/caller";
import { addTrigger, editTrigger, textOf } from "./form";
import { roleHints, roleLabels } from "./roles";

/** Adds a member, or edits `existing`. */
export function MemberDialog({ existing }: { existing?: Member }): ReactNode {
  function submit(form: FormData): Promise<void> {
    const member = { name: textOf(form, "name"), roles: form.getAll("roles") };
    if (existing) return api("PATCH", `/api/members/${existing.id}`, member);
    return api("POST", "/api/members", { ...member, address: textOf(form, "address") });
  }

  return (
    <FormDialog
      trigger={existing ? editTrigger(`Edit ${existing.name}`) : addTrigger("Add member")}
      title={existing ? `Edit ${existing.name}` : "Add a member"}
      description={existing && "Taking a role away signs them out."}
      fields={["name", "address"]}
      submit={submit}
    >
      <Field name="name" label="Name">
        <Input required defaultValue={existing?.name} autoComplete="off" />
      </Field>
      {!existing && (
        <Field name="address" label="Wallet address" hint="EVM or Solana. They can link more wallets themselves.">
          <Input mono required />
        </Field>
      )}
      <fieldset className="space-y-1">
        <legend className="text-sm font-medium">Roles</legend>
        {ROLES.map((role) => (
          <Checkbox
            key={role}
            name="roles"
            value={role}
            label={roleLabels[role]}
            hint={roleHints[role]}
            defaultChecked={existing?.roles.includes(role) ?? role === "viewer"}
          />
        ))}
      </fieldset>
    </FormDialog>
  );
}
