import type { ReactNode } from "react";
import { AddressView } from "@/components/kit/address-view";
import { Fact, Facts } from "@/components/kit/facts";
import { ownerAt } from "@/lib/owners";
import type { Address } from "@/lib/ntt/address";
import { displayAmount } from "@/lib/ntt/amount";
import { bindingLimit } from "@/lib/ntt/route-map";
import type { ChainState } from "@/lib/ntt/state";
import { holderSummary } from "./holder-summary";
import { capacityText } from "./route-view";

/** The contracts of one chain, and who controls them. */
export function ChainFacts({ state }: { state: ChainState }): ReactNode {
  const { network, chain, token, transceivers, threshold } = state;
  const view = (address: Address, label?: null): ReactNode => (
    <AddressView whole address={address} label={label} network={network} chain={chain} />
  );
  const holder = (address: Address): ReactNode => (
    <>
      {view(address, null)} <span className="text-muted">{holderSummary(state, address)}</span>
      <ul className="border-l pl-3 empty:hidden">
        {ownerAt(state.controllers, address).signer.multisig?.voters.map((signer) => (
          <li key={signer}>{view(signer)}</li>
        ))}
      </ul>
    </>
  );
  return (
    <Facts>
      <Fact label="Manager">{view(state.manager, null)}</Fact>
      <Fact label="Token">
        {view(token.address, null)}{" "}
        <span className="text-muted">
          {token.symbol} {token.decimals} decimals
        </span>
      </Fact>
      <Fact label={state.mode === "locking" ? "Locked" : "Supply"}>
        {displayAmount(state.mode === "locking" ? token.locked : token.supply)}
      </Fact>
      <Fact label="Outbound capacity">{capacityText(bindingLimit(state, state.outbound))}</Fact>
      <Fact label={`Transceivers, ${threshold} of ${transceivers.length}`}>
        {transceivers.map(({ emitter, type }) => (
          <div key={emitter}>
            {view(emitter, null)} <span className="text-muted">{type === "wormhole" ? "Wormhole" : "Other"}</span>
          </div>
        ))}
      </Fact>
      <Fact label="Owner">{holder(state.owner)}</Fact>
      {state.pendingOwner && <Fact label="Pending owner">{holder(state.pendingOwner)}</Fact>}
      {state.pauser && <Fact label="Pauser">{state.pauser === state.owner ? "The owner" : holder(state.pauser)}</Fact>}
    </Facts>
  );
}
