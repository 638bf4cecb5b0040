import clsx from "clsx";
import type { ReactNode } from "react";
import { AddressView } from "./address-view";
import type { ExplorerChain } from "./explorer-link";

/** Named values in two columns, stacked on a phone. Its children are `Fact`s. */
export function Facts({ className, children }: { className?: string; children: ReactNode }): ReactNode {
  return (
    <dl className={clsx("grid gap-x-6 text-sm sm:grid-cols-[max-content_minmax(0,1fr)] sm:gap-y-1.5", className)}>
      {children}
    </dl>
  );
}

export function Fact({ label, children }: { label: ReactNode; children: ReactNode }): ReactNode {
  return (
    <>
      <dt className="text-muted">{label}</dt>
      <dd className="min-w-0 wrap-anywhere max-sm:not-last:mb-2">{children}</dd>
    </>
  );
}

/** A fact that is one address, shown whole. */
export function AddressFact({ label, ...address }: ExplorerChain & { label: string; address: string }): ReactNode {
  return (
    <Fact label={label}>
      <AddressView whole {...address} />
    </Fact>
  );
}
