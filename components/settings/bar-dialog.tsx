"use client";

import { Ban } from "lucide-react";
import type { ReactNode } from "react";
import { api, Field, FormDialog, Input, shorten } from "@/components/kit";
import { textOf } from "./form";

/** Bars `address`, or one that the admin types. */
export function BarDialog({ address }: { address?: string }): ReactNode {
  const trigger = address
    ? ({ variant: "ghost", size: "sm", "aria-label": `Bar ${shorten(address)}`, title: "Bar" } as const)
    : { children: "Bar an address" };
  return (
    <FormDialog
      danger
      trigger={{ icon: Ban, ...trigger }}
      title="Bar an address"
      description="It can no longer sign in or be linked. On chain it can still sign, until each multisig removes it."
      submitLabel="Bar"
      fields={["address"]}
      submit={(form) => api("PUT", `/api/barred/${encodeURIComponent(textOf(form, "address"))}`)}
    >
      <Field
        name="address"
        label="Address"
        hint="If it is a member’s wallet, it is unlinked, its sessions end, and their API tokens are revoked."
      >
        <Input mono required pattern=".*\w.*" defaultValue={address} readOnly={address !== undefined} />
      </Field>
    </FormDialog>
  );
}
