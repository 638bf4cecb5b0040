"use client";

import { useState, type ReactNode } from "react";
import { api } from "@/components/kit/api";
import { Field, Input, Select, Textarea } from "@/components/kit/field";
import { FormDialog } from "@/components/kit/form-dialog";
import type { Chain, Network } from "@/lib/ntt/chains";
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
  /** The chain whose addresses are replaced. Without it, the user picks one of `choices`. */
  existing?: { network: Network; chain: Chain; coreBridge: string | null };
  choices?: Choices;
}

export function EndpointDialog({ existing, choices = [] }: EndpointDialogProps): ReactNode {
  function submit(form: FormData): Promise<void> {
    const { network, chain } = existing ?? { network: textOf(form, "network"), chain: textOf(form, "chain") };
    return api("PUT", `/api/endpoints/${network}/${chain}`, {
      rpc: textOf(form, "rpc").split(/\s+/),
      coreBridge: textOf(form, "coreBridge") || undefined,
    });
  }

  const title = existing
    ? `Replace the RPC addresses of ${existing.chain} on ${existing.network}`
    : "Add RPC addresses";
  return (
    <FormDialog
      trigger={existing ? editTrigger(title) : addTrigger("Add chain")}
      title={title}
      description="They are stored encrypted, and never shown again."
      submitLabel="Save"
      fields={["rpc", "coreBridge"]}
      submit={submit}
    >
      {(errorOf) => (
        <>
          {!existing && <PlaceFields choices={choices} />}
          <Field
            label="RPC addresses"
            hint="One on each line, best first. The others are fallbacks, which matter most in a pause."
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
        </>
      )}
    </FormDialog>
  );
}
