import type { ReactNode } from "react";
import { AddressView, ChainMark } from "@/components/kit";
import type { ChainState } from "@/lib/ntt/state";

/** What each card of the page is given. */
export interface ActionCardProps {
  token: string;
  /** The chains that were read. */
  states: ChainState[];
  mayPropose: boolean;
}

/** One line of a card, in columns that line up from card to card. */
export function ChainRow({
  state,
  actions,
  children,
}: {
  state: ChainState;
  actions?: ReactNode;
  children: ReactNode;
}): ReactNode {
  return (
    <li className="grid items-center gap-x-6 gap-y-2 px-4 py-2.5 md:grid-cols-[10rem_minmax(0,1fr)_minmax(0,1fr)_11rem]">
      <ChainMark chain={state.chain} />
      {children}
      <div className="flex flex-wrap gap-1.5 empty:max-md:hidden md:justify-end">{actions}</div>
    </li>
  );
}

export function Cell({ label, children }: { label: string; children: ReactNode }): ReactNode {
  return (
    <div className="min-w-0 wrap-anywhere">
      <div className="text-xs text-muted">{label}</div>
      {children}
    </div>
  );
}

export function Holder({ state, address }: { state: ChainState; address: string | null }): ReactNode {
  return address === null ? "Nobody" : <AddressView address={address} network={state.network} chain={state.chain} />;
}
