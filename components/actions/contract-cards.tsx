import type { ReactNode } from "react";
import { ListCard } from "@/components/kit";
import { isChain, traitsOf } from "@/lib/ntt/chains";
import { entriesOf, type ChainState, type Transceiver } from "@/lib/ntt/state";
import { Cell, ChainRow, Holder, type ActionCardProps } from "./chain-row";
import { BroadcastDialog, RelayingDialog, UpgradeDialog } from "./contract-dialogs";

function relayingSummary({ relaying }: Transceiver): string {
  const routes = entriesOf(relaying ?? {}).flatMap(([chain, { evmChain, standard, special }]) => {
    if (standard && evmChain) return `standard to ${chain}`;
    return special ? `special to ${chain}` : [];
  });
  return routes.join(", ") || "Off";
}

export function DeliveryCard({ token, states, mayPropose }: ActionCardProps): ReactNode {
  const rows = states.flatMap((state) =>
    state.transceivers
      .filter(
        ({ type, relaying }) =>
          type === "wormhole" && (relaying !== null || traitsOf(state.chain).ntt.broadcastsOnRequest),
      )
      .map((transceiver) => ({ state, transceiver })),
  );
  if (rows.length === 0) return null;
  return (
    <ListCard
      title="Relaying and broadcasts"
      description="Relaying flags exist on EVM up to version 1.1.0. Only Solana has to be told to broadcast."
    >
      {rows.map(({ state, transceiver }) => {
        const { address, emitter, relaying } = transceiver;
        const peers = Object.keys({ ...transceiver.peers, ...relaying }).filter(isChain);
        const on = { token, chain: state.chain, contract: address, peers };
        const dialog = relaying ? (
          peers.length > 0 && <RelayingDialog {...on} relaying={relaying} />
        ) : (
          <BroadcastDialog {...on} />
        );
        return (
          <ChainRow key={state.chain + address} state={state} actions={mayPropose && dialog}>
            <Cell label="Wormhole transceiver">
              <Holder state={state} address={emitter} />
            </Cell>
            {relaying ? (
              <Cell label="Relaying">{relayingSummary(transceiver)}</Cell>
            ) : (
              <Cell label="Peers">{peers.join(", ") || "None"}</Cell>
            )}
          </ChainRow>
        );
      })}
    </ListCard>
  );
}

/** Solana's built-in transceiver is the manager's own code. */
function contractsOn(state: ChainState) {
  const { manager, version, implementation, transceivers } = state;
  return [
    { role: "manager", address: manager, version, implementation } as const,
    ...transceivers
      .filter(({ address }) => address !== manager)
      .map((item) => ({ role: "transceiver", ...item }) as const),
  ];
}

export function UpgradesCard({ token, states, mayPropose }: ActionCardProps): ReactNode {
  return (
    <ListCard title="Upgrades" description="To code that is already on chain. Its hash is shown before anyone signs.">
      {states.flatMap((state) =>
        contractsOn(state).map(({ role, address, version, implementation }) => {
          const dialog = <UpgradeDialog token={token} chain={state.chain} contract={address} role={role} />;
          const isFrozen = role === "manager" && state.program?.upgradeAuthority === null;
          const canUpgrade = implementation !== null && !isFrozen;
          return (
            <ChainRow key={state.chain + address} state={state} actions={mayPropose && canUpgrade && dialog}>
              <Cell label={`${role === "manager" ? "Manager" : "Transceiver"} ${version ?? ""}`}>
                <Holder state={state} address={address} />
              </Cell>
              <Cell label={state.program ? "Program data" : "Implementation"}>
                {canUpgrade ? <Holder state={state} address={implementation} /> : "Not upgradeable"}
              </Cell>
            </ChainRow>
          );
        }),
      )}
    </ListCard>
  );
}
