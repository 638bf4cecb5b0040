"use client";

import type { ReactNode } from "react";
import { api, Checkbox, Field, FormDialog, Input, Select, shorten } from "@/components/kit";
import { ROLES, type Member, type Wallet } from "@/lib/auth/caller";
import { addTrigger, editTrigger, textOf } from "./form";
import { roleHints, roleLabels } from "./roles";

/** A chain on which a contract wallet can sign in. */
type ChainChoice = Pick<Wallet, "platform"> & { chainId: number; name: string };

function ChainField({
  name,
  label,
  chains,
  chainId,
}: {
  name: string;
  label: string;
  chains: ChainChoice[];
  chainId?: number;
}): ReactNode {
  if (chains.length === 0) return null;
  return (
    <Field
      name={name}
      label={label}
      hint="A contract, such as a Safe, signs in on one chain alone: elsewhere its address can be someone else’s."
    >
      <Select defaultValue={chainId}>
        {chainId === undefined && <option value="">An ordinary key</option>}
        {chainId !== undefined && !chains.some((chain) => chain.chainId === chainId) && (
          <option value={chainId}>A contract on chain {chainId}</option>
        )}
        {chains.map((chain) => (
          <option key={chain.chainId} value={chain.chainId}>
            A contract on {chain.name}
          </option>
        ))}
      </Select>
    </Field>
  );
}

/** Adds a member, or edits `existing`. */
export function MemberDialog({ existing, chains }: { existing?: Member; chains: ChainChoice[] }): ReactNode {
  async function submit(form: FormData): Promise<void> {
    const member = { name: textOf(form, "name"), roles: form.getAll("roles") };
    const chainIn = (field: string): number | undefined => Number(textOf(form, field)) || undefined;
    if (!existing) {
      return api("POST", "/api/members", { ...member, address: textOf(form, "address"), chainId: chainIn("chainId") });
    }
    const path = `/api/members/${existing.id}`;
    for (const { address, chainId: before } of existing.wallets) {
      const chainId = chainIn(address) ?? before;
      if (chainId !== before) await api("PUT", `${path}/wallets/${address}`, { chainId });
    }
    return api("PATCH", path, member);
  }

  return (
    <FormDialog
      trigger={existing ? editTrigger(`Edit ${existing.name}`) : addTrigger("Add member")}
      title={existing ? `Edit ${existing.name}` : "Add a member"}
      description={existing && "Taking a role away signs them out."}
      fields={existing ? ["name"] : ["name", "address", "chainId"]}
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
      {!existing && <ChainField name="chainId" label="Kind of wallet" chains={chains} />}
      {existing?.wallets.map(({ platform, address, chainId }) => (
        <ChainField
          key={address}
          name={address}
          label={`Kind of wallet ${shorten(address)}`}
          chains={chains.filter((chain) => chain.platform === platform)}
          chainId={chainId}
        />
      ))}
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
