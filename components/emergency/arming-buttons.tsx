"use client";

import { Activity, Download } from "lucide-react";
import type { ReactNode } from "react";
import { api, Button, Field, FormDialog, Input, Notice, ProblemList, useAction } from "@/components/kit";
import type { ArmingToken } from "@/lib/pause/arming-token";
import { UserError } from "@/lib/ntt/problem";

export function DrillButton(): ReactNode {
  const { run, busy, problems } = useAction();
  return (
    <>
      <ProblemList problems={problems} />
      <Button icon={Activity} busy={busy} onClick={() => run(() => api("POST", "/api/emergency/drill"))}>
        Run a drill
      </Button>
    </>
  );
}

async function saveKit(form: FormData): Promise<void> {
  const passphrase = form.get("passphrase");
  if (passphrase !== form.get("again")) throw new UserError([{ path: "again", message: "The two differ." }]);
  const kit = await api<object>("POST", "/api/emergency/kit", { passphrase });
  const href = URL.createObjectURL(new Blob([`${JSON.stringify(kit, null, 2)}\n`], { type: "application/json" }));
  Object.assign(document.createElement("a"), { href, download: "pause-kit.json" }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

/** `gaps` are the places where the kit may fail to pause. */
export function KitButton({ gaps }: { gaps: string[] }): ReactNode {
  return (
    <FormDialog
      trigger={{ icon: Download, children: "Download a pause kit" }}
      title="Download a pause kit"
      description="With it, ntt-console pause works when this console does not. It holds what is armed now, so download a new one after each arming."
      submitLabel="Download"
      fields={["passphrase", "again"]}
      submit={saveKit}
    >
      {gaps.length > 0 && (
        <Notice tone="warn" title="This kit may not pause everything">
          <ul className="space-y-1 wrap-anywhere">
            {gaps.map((gap) => (
              <li key={gap}>{gap}</li>
            ))}
          </ul>
        </Notice>
      )}
      <Field
        name="passphrase"
        label="Passphrase"
        hint="12 characters or more. Whoever has the kit and the passphrase can pause."
      >
        <Input type="password" autoComplete="new-password" />
      </Field>
      <Field name="again" label="The same again">
        <Input type="password" autoComplete="new-password" />
      </Field>
    </FormDialog>
  );
}

export function DisarmButton({
  token: { token, name, toRevoke },
  chain,
}: {
  token: ArmingToken;
  chain: string;
}): ReactNode {
  return (
    <FormDialog
      danger
      trigger={{ variant: "ghost", size: "sm", children: "Disarm", "aria-label": `Disarm ${name} on ${chain}` }}
      title={`Disarm ${name} on ${chain}?`}
      description="The console forgets the armed pause, and stops warning that it is not ready."
      submitLabel="Disarm"
      submit={() => api("DELETE", `/api/emergency/arming/${token}/${chain}`)}
    >
      {toRevoke.length > 0 && (
        <p className="text-sm wrap-anywhere">
          <strong className="font-semibold">This does not revoke the signatures.</strong> {toRevoke.join(" ")} To revoke
          them, execute any transaction from the Safe, such as an empty one to itself, until it has.
        </p>
      )}
    </FormDialog>
  );
}
