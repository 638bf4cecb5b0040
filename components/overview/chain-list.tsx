import { ChevronRight, Pause } from "lucide-react";
import type { ReactNode } from "react";
import { AddressView, Badge, ChainMark, Fact, Facts, ListCard, TimeAgo } from "@/components/kit";
import type { Address } from "@/lib/ntt/address";
import { displayAmount } from "@/lib/ntt/amount";
import { bindingLimit } from "@/lib/ntt/route-map";
import { entriesOf, type ChainState, type Reading } from "@/lib/ntt/state";
import { TYPE_NAMES } from "@/lib/ntt/transceivers";
import { ownerAt } from "@/lib/owners";
import type { Observation } from "@/lib/tokens/readings";
import { holderSummary } from "./holder-summary";
import { capacityText } from "./route-view";

/** The contracts of one chain, and who controls them. */
function ChainFacts({ state }: { state: ChainState }): ReactNode {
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
            {view(emitter, null)} <span className="text-muted">{TYPE_NAMES[type]}</span>
          </div>
        ))}
      </Fact>
      <Fact label="Owner">{holder(state.owner)}</Fact>
      {state.pendingOwner && <Fact label="Pending owner">{holder(state.pendingOwner)}</Fact>}
      {state.pauser && <Fact label="Pauser">{state.pauser === state.owner ? "The owner" : holder(state.pauser)}</Fact>}
    </Facts>
  );
}

function ReadingBadge({ reading }: { reading: Reading }): ReactNode {
  if (reading.read === "unsupported") return <Badge tone="warn">Not managed here</Badge>;
  if (reading.read !== "ok") return <Badge tone="warn">Cannot be read</Badge>;
  return reading.state.paused ? (
    <Badge tone="danger" icon={Pause}>
      Paused
    </Badge>
  ) : (
    <Badge tone="ok">Running</Badge>
  );
}

const ROW = "flex flex-wrap items-center gap-x-4 gap-y-1 px-4 py-2.5";

/** One line a chain, which opens on its contracts and signers. */
export function ChainList({ readings, last }: Observation): ReactNode {
  return (
    <ListCard title="Chains">
      {entriesOf(readings).map(([chain, reading]) => {
        const seen = last[chain];
        const lead = (
          <>
            <span className="flex w-44 items-center gap-1.5">
              <ChevronRight
                aria-hidden
                className={`size-3.5 shrink-0 text-muted group-open:rotate-90 ${seen ? "" : "invisible"}`}
              />
              <ChainMark chain={chain} />
            </span>
            <span className="sm:w-36">
              <ReadingBadge reading={reading} />
            </span>
          </>
        );
        if (seen === undefined) {
          return (
            <li key={chain} className={ROW}>
              {lead}
              {reading.read === "unsupported" && (
                <span className="text-muted">The console cannot read, change or pause it.</span>
              )}
            </li>
          );
        }
        const { state, readAt } = seen;
        return (
          <li key={chain}>
            <details className="group">
              <summary className={`${ROW} -outline-offset-2 hover:bg-canvas`}>
                {lead}
                <span className="text-muted sm:w-36">
                  NTT {state.version}, {state.mode}
                </span>
                <span className="flex-1 whitespace-nowrap">{holderSummary(state, state.owner)}</span>
                <span className="text-muted">
                  {reading.read === "ok" ? "read" : "last read"} <TimeAgo time={readAt} />
                </span>
              </summary>
              <div className="px-4 pt-1 pb-4 sm:pl-9">
                <ChainFacts state={state} />
              </div>
            </details>
          </li>
        );
      })}
    </ListCard>
  );
}
