"use client";

import { Replace } from "lucide-react";
import { useState, type ReactNode } from "react";
import { api } from "@/components/kit/api";
import { Field, Input, Select, Textarea } from "@/components/kit/field";
import { FormDialog } from "@/components/kit/form-dialog";
import type { Chain, Network } from "@/lib/ntt/chains";
import { SaveIfDownField } from "./endpoint-fields";
import { addTrigger, editTrigger, textOf } from "./form";

type Choices = { network: Network; chains: Chain[] }[];

function PlaceFields({ choices }: { choices: Choices }): ReactNode {
  const [network, setNetwork] = useState<string | undefined>(choices[0]?.network);
  return (
    <div className="grid grid-cols-2 gap-3">
      <Field label="Network">
        <Select name="network" value={network} onChange={(event) => setNetwork(event.target.value)}>
          {choices.map((choice) => (
            <option key={choice.network}>{choice.network}</option>
          ))}
        </Select>
      </Field>
      <Field label="Chain">
        <Select key={network} required name="chain">
          <option value="">Choose…</option>
          {choices
            .find((choice) => choice.network === network)
            ?.chains.map((chain) => (
              <option key={chain}>{chain}</option>
            ))}
        </Select>
      </Field>
    </div>
  );
}

interface EndpointDialogProps {
  /** The chain whose endpoints are replaced. Without it, the user picks one of `choices`. */
  existing?: { network: Network; chain: Chain; coreBridge: string | null };
  choices?: Choices;
}

export function EndpointDialog({ existing, choices = [] }: EndpointDialogProps): ReactNode {
  function submit(form: FormData): Promise<void> {
    const { network, chain } = existing ?? { network: textOf(form, "network"), chain: textOf(form, "chain") };
    return api("PUT", `/api/endpoints/${network}/${chain}`, {
      rpc: textOf(form, "rpc").split(/\s+/),
      coreBridge: textOf(form, "coreBridge") || undefined,
      saveIfDown: form.has("saveIfDown"),
    });
  }

  const title = existing
    ? `Replace all endpoints of ${existing.chain} on ${existing.network}`
    : "Add a chain’s endpoints";
  return (
    <FormDialog
      trigger={existing ? { ...editTrigger(title), icon: Replace } : addTrigger("Add chain")}
      title={title}
      description={`They are tested first, stored encrypted, and never shown again.${existing ? " The old ones’ headers and trust go with them." : ""}`}
      submitLabel="Save"
      fields={["rpc", "coreBridge"]}
      submit={submit}
    >
      {(errorOf) => (
        <>
          {!existing && <PlaceFields choices={choices} />}
          <Field
            label="RPC URLs"
            hint="One on each line, best first. For one that needs a header, save it even if it does not answer, then edit it."
            error={errorOf("rpc")}
          >
            <Textarea mono required name="rpc" placeholder="https://…" />
          </Field>
          <Field
            label="Wormhole core contract (optional)"
            hint="Only for a fork or a local chain. Leave it empty to use Wormhole’s own."
            error={errorOf("coreBridge")}
          >
            <Input mono name="coreBridge" defaultValue={existing?.coreBridge ?? ""} />
          </Field>
          <SaveIfDownField />
        </>
      )}
    </FormDialog>
  );
}
