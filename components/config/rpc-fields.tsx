"use client";

import type { ReactNode } from "react";
import { Field, Input } from "@/components/kit/field";
import type { Chain } from "@/lib/ntt/chains";
import type { ChainOverride, Overrides } from "@/lib/ntt/deployment";
import type { Problem } from "@/lib/ntt/problem";
import { rpcEntries } from "@/lib/ntt/rpc-entries";
import { entriesOf } from "@/lib/ntt/state";

/** Each chain's RPC URLs as typed (one, or several with spaces between), with what an uploaded file said of them. */
export type TypedRpcs = Partial<Record<Chain, Omit<ChainOverride, "rpc"> & { rpc: string }>>;

export function typedRpcs(overrides: Overrides): TypedRpcs {
  return Object.fromEntries(
    entriesOf(overrides).map(([chain, override]) => [chain, { ...override, rpc: override.rpc.join(" ") }]),
  );
}

/** The `overrides.json` that the fields stand for, if they say anything. */
export function overridesText(rpcs: TypedRpcs): string | undefined {
  const chains = entriesOf(rpcs)
    .filter(([, { rpc, coreBridge }]) => rpc.trim() !== "" || coreBridge !== undefined)
    .map(([chain, { rpc, rpcOptions, coreBridge }]) => [
      chain,
      { rpc: rpcEntries({ rpc: rpc.split(/\s+/).filter(Boolean), rpcOptions }), contracts: { coreBridge } },
    ]);
  return chains.length === 0 ? undefined : JSON.stringify({ chains: Object.fromEntries(chains) });
}

interface RpcFieldsProps {
  chains: Chain[];
  /** The chains that have addresses already. */
  stored: Chain[];
  rpcs: TypedRpcs;
  problems: Problem[];
  onChange(rpcs: TypedRpcs): void;
}

export function RpcFields({ chains, stored, rpcs, problems, onChange }: RpcFieldsProps): ReactNode {
  return (
    <div className="grid gap-3 sm:grid-cols-2">
      {chains.map((chain) => (
        <Field
          key={chain}
          label={`${chain} RPC`}
          error={problems.find(({ path }) => path?.startsWith(`chains.${chain}.rpc`))?.message}
        >
          <Input
            mono
            value={rpcs[chain]?.rpc ?? ""}
            placeholder={stored.includes(chain) ? "Already set" : "The public RPC"}
            onChange={(event) => onChange({ ...rpcs, [chain]: { ...rpcs[chain], rpc: event.target.value } })}
          />
        </Field>
      ))}
    </div>
  );
}
