"use client";

import { Download } from "lucide-react";
import type { ReactNode } from "react";
import { api, Field, FormDialog, LinkButton, Notice, Textarea } from "@/components/kit";
import { payloadCodecOf } from "@/lib/owners/codecs";
import { isActive } from "@/lib/proposals/status";
import type { Leg } from "@/lib/proposals/types";
import { legPath } from "./perform-action";

/** For a leg that is approved elsewhere: what to send there, and where to hand in the answer. */
export function LegApproval({ leg }: { leg: Leg }): ReactNode {
  const { approvedBy } = payloadCodecOf(leg.payload);
  if (approvedBy === undefined || !isActive(leg)) return null;
  const isSigned = leg.signatures.length > 0;
  const actions = (
    <>
      {!isSigned && (
        <LinkButton download size="sm" icon={Download} href={`${legPath(leg)}/export`}>
          Download the proposal
        </LinkButton>
      )}
      <FormDialog
        trigger={{
          children: isSigned ? "Replace the VAA" : "Add the signed VAA",
          size: "sm",
          variant: isSigned ? "secondary" : "primary",
        }}
        title={`The signed VAA for leg ${leg.id}, on ${leg.chain}`}
        submitLabel="Add"
        fields={["vaa"]}
        submit={(form) => api("POST", `${legPath(leg)}/vaa`, { vaa: form.get("vaa") })}
      >
        <Field name="vaa" label="VAA" hint="In hex or base64. It is checked against this leg and the guardians' keys.">
          <Textarea mono required rows={6} />
        </Field>
      </FormDialog>
    </>
  );
  return (
    <Notice title={`${isSigned ? "Signed by" : "Waiting for"} ${approvedBy}`} actions={actions}>
      {isSigned
        ? "Any wallet can execute it. It needs a new VAA only if their set expires first."
        : "Send them the proposal, and add their VAA here once they have signed."}
    </Notice>
  );
}
