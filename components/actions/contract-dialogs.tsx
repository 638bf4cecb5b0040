"use client";

import { useState, type ReactNode } from "react";
import { Checkbox, Field, Input, Select } from "@/components/kit";
import { textOf } from "@/components/settings/form";
import { traitsOf, type Chain, type PeerChain } from "@/lib/ntt/chains";
import type { ByPeer, RelayingFlags } from "@/lib/ntt/state";
import { ActionDialog } from "./action-dialog";

interface OnContract {
  token: string;
  chain: Chain;
  contract: string;
}

export function UpgradeDialog({
  token,
  chain,
  contract,
  role,
}: OnContract & { role: "manager" | "transceiver" }): ReactNode {
  const { upgradesFromBuffer } = traitsOf(chain).ntt;
  return (
    <ActionDialog
      token={token}
      trigger={{ children: "Upgrade", "aria-label": `Upgrade the ${role} on ${chain}` }}
      title={`Upgrade the ${role} on ${chain}`}
      description={
        upgradesFromBuffer
          ? "Write the program to a buffer first, and give the buffer to the upgrade authority."
          : "Deploy the new implementation first. The console only points the proxy at it."
      }
      fields={/^(implementation|codeHash|version)$/}
      action={(form) => ({
        type: "upgrade",
        chain,
        contract,
        implementation: textOf(form, "implementation"),
        codeHash: textOf(form, "codeHash") || undefined,
        version: textOf(form, "version") || undefined,
      })}
    >
      <Field name="implementation" label={upgradesFromBuffer ? "Buffer" : "Implementation"}>
        <Input mono />
      </Field>
      <Field
        name="codeHash"
        label="Expected code hash"
        hint="Optional. Any other code is refused. The preview shows the hash either way."
      >
        <Input mono />
      </Field>
      {upgradesFromBuffer && role === "manager" && (
        <Field name="version" label="New version" hint="Optional. It is saved to the config.">
          <Input mono placeholder="3.0.0" />
        </Field>
      )}
    </ActionDialog>
  );
}

const FLAGS = [
  ["evmChain", "EVM chain", "Standard relaying is used only towards chains marked as EVM."],
  ["standard", "Standard relaying", "The Wormhole relayer delivers."],
  ["special", "Special relaying", "The transceiver's special relayer delivers."],
] as const;

type RelayingProps = OnContract & { peers: PeerChain[]; relaying: ByPeer<RelayingFlags> };

export function RelayingDialog({ token, chain, contract, peers, relaying }: RelayingProps): ReactNode {
  const [peerChain = chain, setPeerChain] = useState(peers[0]);
  return (
    <ActionDialog
      token={token}
      trigger={{ children: "Relaying", "aria-label": `Relaying from ${chain}` }}
      title={`Relaying from ${chain}`}
      description="With neither kind of relaying on, a transfer is delivered by the Executor, or by hand."
      action={(form) => ({
        type: "relaying",
        chain,
        transceiver: contract,
        peerChain,
        ...Object.fromEntries(FLAGS.map(([flag]) => [flag, form.has(flag)])),
      })}
    >
      <Field label="To">
        <Select value={peerChain} onChange={(event) => setPeerChain(event.target.value as PeerChain)}>
          {peers.map((peer) => (
            <option key={peer}>{peer}</option>
          ))}
        </Select>
      </Field>
      <div key={peerChain} className="space-y-1">
        {FLAGS.map(([flag, label, hint]) => (
          <Checkbox key={flag} name={flag} label={label} hint={hint} defaultChecked={relaying[peerChain]?.[flag]} />
        ))}
      </div>
    </ActionDialog>
  );
}

export function BroadcastDialog({ token, chain, contract, peers }: OnContract & { peers: PeerChain[] }): ReactNode {
  return (
    <ActionDialog
      token={token}
      trigger={{ children: "Broadcast", "aria-label": `Broadcast from ${chain}` }}
      title={`Broadcast from ${chain}`}
      description="Publishes the transceiver's set-up as Wormhole messages, for the Global Accountant. It changes no setting, and costs rent and a message fee."
      action={(form) => ({
        type: "broadcast",
        chain,
        transceiver: contract,
        id: form.has("identity"),
        peerChains: form.getAll("peer").map(String),
      })}
    >
      <fieldset className="space-y-1">
        <legend className="mb-1 text-sm font-medium">Messages</legend>
        <Checkbox name="identity" label="Its identity" hint="The manager, mode, token and decimals." />
        {peers.map((peer) => (
          <Checkbox key={peer} name="peer" value={peer} label={`Its peer for ${peer}`} />
        ))}
      </fieldset>
    </ActionDialog>
  );
}
