"use client";

import { Plus } from "lucide-react";
import type { ReactNode } from "react";
import { Field, FormDialog, Input } from "@/components/kit";
import type { Chain } from "@/lib/ntt/chains";
import type { Deployment } from "@/lib/ntt/deployment";
import { parseAddress, parseChain } from "@/lib/ntt/file";
import { messageOf, UserError } from "@/lib/ntt/problem";
import { ChainChoice } from "./chain-choice";

interface AddChainDialogProps {
  deployment: Deployment;
  onAdd(chain: Chain, manager: string): void;
}

export function AddChainDialog({ deployment: { network, chains }, onAdd }: AddChainDialogProps): ReactNode {
  async function submit(form: FormData): Promise<void> {
    const chain = parseChain(String(form.get("chain")));
    try {
      onAdd(chain, parseAddress(chain, String(form.get("manager"))));
    } catch (error) {
      throw new UserError([{ path: "manager", message: messageOf(error) }]);
    }
  }
  return (
    <FormDialog
      trigger={{ icon: Plus, children: "Add a chain" }}
      title="Add a chain"
      description="Deploy it first with ntt add-chain. Inbound limits on both sides then open its routes."
      submitLabel="Add"
      fields={["manager"]}
      submit={submit}
    >
      <Field label="Chain">
        <ChainChoice name="chain" network={network} except={chains.map(({ chain }) => chain)} />
      </Field>
      <Field name="manager" label="Manager address">
        <Input mono required />
      </Field>
    </FormDialog>
  );
}
