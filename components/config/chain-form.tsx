"use client";

import { ChevronRight, Trash2 } from "lucide-react";
import { useState, type ReactNode } from "react";
import { BareButton, Button, ChainMark, Disclosure, Field, Input, Select } from "@/components/kit";
import { displayAmount, type Amount } from "@/lib/ntt/amount";
import { findTraits, type Chain } from "@/lib/ntt/chains";
import type { DesiredChain } from "@/lib/ntt/deployment";
import { isUnlimited } from "@/lib/ntt/limits";
import type { Problem } from "@/lib/ntt/problem";
import type { Typed } from "./draft";

interface ChainFormProps {
  desired: DesiredChain;
  /** Every chain in the file. */
  chains: Chain[];
  typed: Typed;
  problems: Problem[];
  startsOpen: boolean;
  onType(path: string, value: string): void;
  onRemove?(): void;
  /** Shown below the fields, also for a chain that is not managed here. */
  children: ReactNode;
}

const GRID = "grid gap-3 sm:grid-cols-2 lg:grid-cols-3";

/** The fields of one chain. An empty one is left unmanaged. */
export function ChainForm({
  desired,
  chains,
  typed,
  problems,
  startsOpen,
  onType,
  onRemove,
  children,
}: ChainFormProps): ReactNode {
  const [open, setOpen] = useState(startsOpen);
  const { chain, inbound = {} } = desired;
  const traits = findTraits(chain);
  const at = `chains.${chain}`;

  const control = (path: string, saved: unknown) => ({
    value: typed[path] ?? `${saved ?? ""}`,
    onChange: (event: { target: { value: string } }) => onType(path, event.target.value),
  });
  const field = (
    label: string,
    path: string,
    saved: unknown,
    { placeholder = "Not managed", hint = "" } = {},
  ): ReactNode => (
    <Field
      key={path}
      label={label}
      hint={hint}
      error={problems.find((problem) => problem.path?.replace(/\[\d+\]$|\.\d+$/, "") === path)?.message}
    >
      <Input mono placeholder={placeholder} {...control(path, saved)} />
    </Field>
  );
  const limit = (label: string, key: string, saved: Amount | undefined, placeholder?: string): ReactNode => {
    const path = `${at}.limits.${key}`;
    const hint = saved && typed[path] === undefined && isUnlimited(chain, saved) ? "Unlimited" : "";
    return field(label, path, saved && displayAmount(saved).replaceAll(",", ""), { placeholder, hint });
  };
  const list = (label: string, key: string, saved: string[] | undefined, hint: string): ReactNode =>
    field(label, `console.${at}.${key}`, saved && (saved.join(", ") || "none"), { hint });
  const peers = [...new Set([...chains, ...Object.keys(inbound)])].filter(
    (peer) => peer !== chain && !desired.closed?.includes(peer as Chain),
  ) as Chain[];

  return (
    <div role="group" aria-label={chain} className="px-4 py-3">
      <div className="flex items-center justify-between gap-2">
        <BareButton
          aria-expanded={open}
          onClick={() => setOpen(!open)}
          className="flex min-h-7 flex-1 items-center gap-1.5 rounded-sm"
        >
          <ChevronRight aria-hidden className={`size-3.5 text-muted ${open ? "rotate-90" : ""}`} />
          <ChainMark chain={chain} />
          {traits === null && <span className="text-sm text-muted">not managed here</span>}
          {desired.retired && <span className="text-sm text-muted">retired</span>}
        </BareButton>
        {onRemove && (
          <Button size="sm" variant="ghost" icon={Trash2} aria-label={`Remove ${chain}`} onClick={onRemove} />
        )}
      </div>
      {open && traits !== null && (
        <div className="mt-2 space-y-3 sm:pl-5">
          <div className={GRID} hidden={desired.retired}>
            {limit("Outbound limit", "outbound", desired.outbound)}
            {peers.map((peer) => limit(`Inbound from ${peer}`, `inbound.${peer}`, inbound[peer], "No route"))}
          </div>
          <Disclosure summary="Pause, roles and transceivers" className="text-sm">
            <div className="grid gap-3 pt-2 sm:grid-cols-2">
              <Field label="State">
                <Select disabled={desired.retired} {...control(`${at}.paused`, desired.paused)}>
                  <option value="">Not managed</option>
                  <option value="false">Running</option>
                  <option value="true">Paused</option>
                </Select>
              </Field>
              {field("Owner", `${at}.owner`, desired.owner, {
                hint: traits?.multisigsHaveVaults ? "The Squads vault, never the multisig account." : "",
              })}
              {traits?.ntt.hasPausers && field("Pauser", `${at}.pauser`, desired.pauser)}
              {traits?.ntt.hasPausers &&
                field("Transceiver pauser", `${at}.transceivers.wormhole.pauser`, desired.wormhole?.pauser)}
              {field("Wormhole transceiver", `${at}.transceivers.wormhole.address`, desired.wormhole?.address)}
              {list(
                "Further transceivers",
                "transceivers",
                desired.otherTransceivers,
                'Any not listed is removed. Write "none" for none.',
              )}
              {field("Threshold", `${at}.transceivers.threshold`, desired.threshold)}
              {traits?.multisigsHaveVaults &&
                list("Squads multisigs", "multisigs", desired.multisigs, "Those whose vaults hold a role.")}
            </div>
          </Disclosure>
        </div>
      )}
      {open && <div className="mt-3 sm:pl-5">{children}</div>}
    </div>
  );
}
