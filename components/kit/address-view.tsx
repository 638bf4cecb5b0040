"use client";

import clsx from "clsx";
import type { ReactNode } from "react";
import { CopyButton } from "./copy-button";
import { ExplorerLink, type ExplorerChain } from "./explorer-link";
import { useLabel } from "./labels";
import { shorten } from "./shorten";

interface AddressViewProps extends ExplorerChain {
  address: string;
  /** Shows every character. Set it wherever someone signs. */
  whole?: boolean;
  /** Replaces the name from `LabelsProvider`; `null` shows none. */
  label?: string | null;
  className?: string;
}

export function AddressView({ address, whole = false, label, className, ...place }: AddressViewProps): ReactNode {
  const known = useLabel(address);
  const name = label === undefined ? known : label;
  return (
    <span className={clsx("inline-flex max-w-full flex-wrap items-baseline gap-x-1.5", className)}>
      {name && <span className="font-medium wrap-anywhere">{name}</span>}
      <span className="inline-flex min-w-0 items-baseline">
        <span
          title={whole ? undefined : address}
          className={clsx(
            "mr-0.5 font-mono text-[0.95em]",
            whole ? "break-all" : "whitespace-nowrap",
            name && !whole && "text-muted",
          )}
        >
          {whole ? address : shorten(address)}
        </span>
        <span className="-my-0.5 inline-flex self-center">
          <CopyButton text={address} label={`Copy address ${shorten(address)}`} />
          <ExplorerLink {...place} kind="address" id={address} />
        </span>
      </span>
    </span>
  );
}
