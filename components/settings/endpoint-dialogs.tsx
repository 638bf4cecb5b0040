"use client";

import { Plus, Replace } from "lucide-react";
import { useState, type ReactNode } from "react";
import { ChainChoice } from "@/components/config/chain-choice";
import { api, Checkbox, Field, FormDialog, Input, Select, Textarea } from "@/components/kit";
import type { Chain, Network, NetworkChain } from "@/lib/ntt/chains";
import type { EndpointReport } from "@/lib/tokens/endpoint-report";
import { HeadersField, headersIn, SaveIfDownField, TrustedField } from "./endpoint-fields";
import { addTrigger, editTrigger, textOf } from "./form";

const NETWORKS = ["Mainnet", "Testnet", "Devnet"] as const;

function PlaceFields({ listed }: { listed: NetworkChain[] }): ReactNode {
  const [network, setNetwork] = useState<Network>("Mainnet");
  // A listed chain is edited from its own row, so that adding a chain never silently overwrites its endpoints.
  const except = listed.filter((place) => place.network === network).map(({ chain }) => chain);
  return (
    <div className="grid grid-cols-2 gap-3">
      <Field label="Network">
        <Select name="network" value={network} onChange={(event) => setNetwork(event.target.value as Network)}>
          {NETWORKS.map((name) => (
            <option key={name}>{name}</option>
          ))}
        </Select>
      </Field>
      <Field label="Chain">
        <ChainChoice key={network} name="chain" network={network} except={except} />
      </Field>
    </div>
  );
}

interface EndpointDialogProps {
  /** The chain whose endpoints are replaced. Without it, the user picks one that is not `listed`. */
  existing?: { network: Network; chain: Chain; coreBridge: string | null };
  listed?: NetworkChain[];
}

export function EndpointDialog({ existing, listed = [] }: EndpointDialogProps): ReactNode {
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
      fields={["rpc", "coreBridge"]}
      submit={submit}
    >
      {!existing && <PlaceFields listed={listed} />}
      <Field
        name="rpc"
        label="RPC URLs"
        hint="One on each line, best first. For one that needs a header, save it even if it does not answer, then edit it."
      >
        <Textarea mono required placeholder="https://…" />
      </Field>
      <Field
        name="coreBridge"
        label="Wormhole core contract (optional)"
        hint="Only for a fork or a local chain. Leave it empty to use Wormhole’s own."
      >
        <Input mono defaultValue={existing?.coreBridge ?? ""} />
      </Field>
      <SaveIfDownField />
    </FormDialog>
  );
}

/** A chain's API path, and its name in full, such as "Base on Mainnet". */
interface ChainProps {
  path: string;
  place: string;
}

const ticksIn = (form: FormData): object => ({ trusted: form.has("trusted"), saveIfDown: form.has("saveIfDown") });

export function AddEndpointDialog({ path, place }: ChainProps): ReactNode {
  const title = `Add an endpoint to ${place}`;
  return (
    <FormDialog
      trigger={{ size: "sm", icon: Plus, children: "Add an endpoint", "aria-label": title }}
      title={title}
      description="It is tested first. Its URL and headers are stored encrypted, and never shown again."
      fields={["url", "httpHeaders"]}
      submit={(form) =>
        api("POST", `${path}/rpc`, { url: textOf(form, "url"), httpHeaders: headersIn(form), ...ticksIn(form) })
      }
    >
      <Field name="url" label="RPC URL">
        <Input mono required placeholder="https://…" />
      </Field>
      <HeadersField label="Headers (optional)" hint="For a provider that takes its key in one." />
      <TrustedField />
      <SaveIfDownField />
    </FormDialog>
  );
}

type EditProps = ChainProps & Pick<EndpointReport, "id" | "name" | "trusted" | "hasHeaders">;

export function EditEndpointDialog({ path, place, id, name, trusted, hasHeaders }: EditProps): ReactNode {
  const title = `Edit ${name} of ${place}`;
  function submit(form: FormData): Promise<void> {
    const httpHeaders = headersIn(form) ?? (form.has("removeHeaders") ? {} : undefined);
    return api("PATCH", `${path}/rpc/${id}`, { httpHeaders, ...ticksIn(form) });
  }
  return (
    <FormDialog
      trigger={editTrigger(title)}
      title={title}
      description="New headers are tested first. To change its URL, add the new one and remove this."
      fields={["httpHeaders"]}
      submit={submit}
    >
      <TrustedField trusted={trusted} />
      <HeadersField
        label={hasHeaders ? "New headers (optional)" : "Headers (optional)"}
        hint={hasHeaders ? "They replace those that it has. Leave this empty to keep them." : "It has none."}
      />
      {hasHeaders && <Checkbox name="removeHeaders" label="Remove its headers" />}
      <SaveIfDownField />
    </FormDialog>
  );
}

export function BudgetDialog({ path, place, callsPerDay }: ChainProps & { callsPerDay: number | null }): ReactNode {
  const title = `Set the call budget of ${place}`;
  function submit(form: FormData): Promise<void> {
    const typed = textOf(form, "callsPerDay");
    // Only a separator between groups of three is dropped. Anything else is sent as typed, to be refused.
    const isWhole = /^(\d+|\d{1,3}([,. ']\d{3})+)$/.test(typed);
    return api("PUT", `${path}/budget`, { callsPerDay: isWhole ? Number(typed.replace(/\D/g, "")) : typed || null });
  }
  return (
    <FormDialog
      trigger={editTrigger(title)}
      title={title}
      description="History gives way first, then new transfers, and last the polls slow down. A pause, a drill and whatever a member asks for are never held up."
      fields={["callsPerDay"]}
      submit={submit}
    >
      <Field
        name="callsPerDay"
        label="Calls a day, for each endpoint"
        hint="An idle token needs up to 20,000. Leave this empty for the default, which grows with the number of tokens."
      >
        <Input mono inputMode="numeric" defaultValue={callsPerDay ?? ""} />
      </Field>
    </FormDialog>
  );
}
