"use client";

import type { ReactNode } from "react";
import { Field, Input } from "@/components/kit";
import type { Chain } from "@/lib/ntt/chains";
import type { ChainOverride, Overrides } from "@/lib/ntt/deployment";
import type { Problem } from "@/lib/ntt/problem";
import { rpcEntries, type RpcEntry } from "@/lib/ntt/rpc-entries";
import { entriesOf } from "@/lib/ntt/state";

/** Each chain's RPC URLs as typed (one, or several with spaces between), with what an uploaded file said of them. */
type TypedRpc = Omit<ChainOverride, "rpc"> & { rpc: string };
export type TypedRpcs = Partial<Record<Chain, TypedRpc>>;

export function typedRpcs(overrides: Overrides): TypedRpcs {
  return Object.fromEntries(
    entriesOf(overrides).map(([chain, override]) => [chain, { ...override, rpc: override.rpc.join(" ") }]),
  );
}

const entriesIn = ({ rpc = "", rpcOptions }: Partial<TypedRpc> = {}): RpcEntry[] =>
  rpcEntries({ rpc: rpc.split(/\s+/).filter(Boolean), rpcOptions });

/** The `overrides.json` that the fields stand for, if they say anything. */
export function overridesText(rpcs: TypedRpcs): string | undefined {
  const chains = entriesOf(rpcs)
    .filter(([, { rpc, coreBridge }]) => rpc.trim() !== "" || coreBridge !== undefined)
    .map(([chain, typed]) => [chain, { rpc: entriesIn(typed), contracts: { coreBridge: typed.coreBridge } }]);
  return chains.length === 0 ? undefined : JSON.stringify({ chains: Object.fromEntries(chains) });
}

/** What an uploaded file gives the URLs beyond what the field shows. */
function optionsOf(typed: TypedRpc | undefined): string {
  const sentences = entriesIn(typed).flatMap(({ httpHeaders, trusted }, i) => [
    httpHeaders && `RPC ${i + 1} has headers from the file.`,
    trusted && `RPC ${i + 1} is trusted, so a drill may show it armed signatures.`,
  ]);
  return sentences.filter(Boolean).join(" ");
}

interface RpcFieldsProps {
  chains: Chain[];
  /** The chains that have endpoints already. */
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
          hint={`${stored.includes(chain) && rpcs[chain]?.rpc ? "Added to those that are set already. " : ""}${optionsOf(rpcs[chain])}`}
          error={problems
            .flatMap(({ path, message }) => (path?.startsWith(`chains.${chain}.rpc`) ? message : []))
            .join(" ")}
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
