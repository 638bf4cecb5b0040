"use client";

import type { ReactNode } from "react";
import { Field, Input, Select } from "@/components/kit";
import type { Chain, Network } from "@/lib/ntt/chains";
import { ChainChoice } from "./chain-choice";

/** One manager, from which the rest of a deployment can be found. */
export interface Seed {
  network: Network;
  chain: Chain | "";
  manager: string;
}

export function seedText({ network, chain, manager }: Seed): string {
  return JSON.stringify({ network, chains: { [chain]: { manager } } });
}

export function ManagerFields({ seed, onChange }: { seed: Seed; onChange(seed: Seed): void }): ReactNode {
  return (
    <div className="grid gap-3 sm:grid-cols-[8rem_12rem_minmax(0,1fr)]">
      <Field label="Network">
        <Select
          value={seed.network}
          onChange={({ target }) => onChange({ ...seed, network: target.value as Network, chain: "" })}
        >
          <option>Mainnet</option>
          <option>Testnet</option>
        </Select>
      </Field>
      <Field label="Chain">
        <ChainChoice
          network={seed.network}
          value={seed.chain}
          onChange={({ target }) => onChange({ ...seed, chain: target.value as Chain })}
        />
      </Field>
      <Field label="Manager address">
        <Input
          mono
          required
          value={seed.manager}
          onChange={({ target }) => onChange({ ...seed, manager: target.value })}
        />
      </Field>
    </div>
  );
}
