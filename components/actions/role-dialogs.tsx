"use client";

import { useState, type ReactNode } from "react";
import { ChainMark, Checkbox, Field, Input, Select } from "@/components/kit";
import { ChainCheckboxes } from "@/components/review/proposal-fields";
import { textOf } from "@/components/settings/form";
import { traitsOf, type Chain } from "@/lib/ntt/chains";
import { ActionDialog } from "./action-dialog";

export function PauseDialog({
  token,
  type,
  chains,
}: {
  token: string;
  type: "pause" | "unpause";
  chains: Chain[];
}): ReactNode {
  const label = type === "pause" ? "Propose a pause" : "Propose to unpause";
  return (
    <ActionDialog
      token={token}
      trigger={{ children: label }}
      title={label}
      description={
        type === "pause"
          ? "The owners sign it like any other proposal. It stops inbound, outbound and queued transfers."
          : "Only an owner can unpause. Transfers that were held can then complete."
      }
      action={(form) => ({ type, chains: form.getAll("chain").map(String) })}
    >
      <ChainCheckboxes chains={chains} />
    </ActionDialog>
  );
}

export function PauserDialog({ token, chain }: { token: string; chain: Chain }): ReactNode {
  return (
    <ActionDialog
      token={token}
      trigger={{ children: "Change pauser", "aria-label": `Change pauser on ${chain}` }}
      title={`Change the pauser on ${chain}`}
      description="A pauser can stop transfers without the owner. Choose one that can act quickly."
      fields={/^pauser$/}
      action={(form) => ({
        type: "pauser",
        chain,
        pauser: textOf(form, "pauser"),
        of: form.get("of") as "all" | "manager" | "transceivers",
      })}
    >
      <Field name="pauser" label="New pauser">
        <Input mono placeholder="0x…" />
      </Field>
      <Field label="Of">
        <Select name="of">
          <option value="all">The manager and its transceivers</option>
          <option value="manager">The manager only</option>
          <option value="transceivers">The transceivers only</option>
        </Select>
      </Field>
    </ActionDialog>
  );
}

export interface HandoverChain {
  chain: Chain;
  /** What the owner is now, in a few words. */
  owner: string;
  /** Whether a single key owns the chain, in which case it is preselected. */
  isKey: boolean;
}

export function HandoverDialog({ token, chains }: { token: string; chains: HandoverChain[] }): ReactNode {
  const fromKeys = chains.filter(({ isKey }) => isKey).map(({ chain }) => chain);
  const [picked, setPicked] = useState<Chain[] | null>(null);
  const chosen = chains.map(({ chain }) => chain).filter((chain) => (picked ?? fromKeys).includes(chain));
  const toggle = (chain: Chain, on: boolean): void =>
    setPicked(on ? [...chosen, chain] : chosen.filter((other) => other !== chain));

  return (
    <ActionDialog
      token={token}
      trigger={{ children: "Hand over", variant: fromKeys.length > 0 ? "primary" : "secondary" }}
      title="Hand over to multisigs"
      description="Create a Safe on each EVM chain, and a Squads multisig on Solana, then name them here. Each address is looked up on its own chain before anything is built. On EVM a change of owner cannot be taken back."
      fields={/^chains\.\d+\./}
      action={(form) => ({
        type: "handover",
        chains: chosen.map((chain) => ({
          chain,
          owner: textOf(form, `${chain}.owner`),
          pauser: textOf(form, `${chain}.pauser`) || undefined,
          multisig: textOf(form, `${chain}.multisig`) || undefined,
        })),
      })}
    >
      {chains.map(({ chain, owner }) => {
        const i = chosen.indexOf(chain);
        // The API names a problem by the chain's place in the list, while the form keeps each value by its chain.
        const field = (name: string, label: string, hint: string): ReactNode => (
          <Field name={`chains.${i}.${name}`} label={label} hint={hint}>
            <Input mono name={`${chain}.${name}`} />
          </Field>
        );
        return (
          <div key={chain} role="group" aria-label={chain} className="rounded-lg border px-3 py-2.5">
            <Checkbox
              label={<ChainMark chain={chain} />}
              hint={`Now owned by ${owner}.`}
              checked={i >= 0}
              onChange={(event) => toggle(chain, event.target.checked)}
            />
            <div hidden={i < 0} className="mt-2 space-y-3">
              {field("owner", "New owner", traitsOf(chain).wording.newOwner(chain))}
              {traitsOf(chain).multisigsHaveVaults &&
                field("multisig", "Multisig account", "Needed only if the vault has never made a transaction.")}
              {traitsOf(chain).ntt.hasPausers &&
                field("pauser", "New pauser", "Pausers do not move with ownership. Left empty, today's stay.")}
            </div>
          </div>
        );
      })}
    </ActionDialog>
  );
}
