import Link from "next/link";
import type { ReactNode } from "react";
import { Badge, Card, ListCard, Notice, Rows } from "@/components/kit";
import { minterObstacle } from "@/lib/actions/roles";
import { ownerAt } from "@/lib/owners";
import { traitsOf } from "@/lib/ntt/chains";
import type { ChainState } from "@/lib/ntt/state";
import { ActionDialog } from "./action-dialog";
import { Cell, ChainRow, Holder, type ActionCardProps } from "./chain-row";
import { HandoverDialog, PauseDialog, PauserDialog } from "./role-dialogs";

export function PauseCard({ token, states, mayPropose }: ActionCardProps): ReactNode {
  const chainsWhere = (paused: boolean) => states.filter((state) => state.paused === paused).map(({ chain }) => chain);
  const [paused, running] = [chainsWhere(true), chainsWhere(false)];
  return (
    <Card
      title={<>Pause {paused.length > 0 && <Badge tone="warn">{paused.length} paused</Badge>}</>}
      description={
        <>
          {paused.length > 0 && `Paused: ${paused.join(", ")}. `}
          {running.length > 0 && `Running: ${running.join(", ")}. `}
          In an incident, use the{" "}
          <Link href="/emergency" className="link underline">
            emergency page
          </Link>
          .
        </>
      }
      actions={
        mayPropose && (
          <>
            {running.length > 0 && <PauseDialog token={token} type="pause" chains={running} />}
            {paused.length > 0 && <PauseDialog token={token} type="unpause" chains={paused} />}
          </>
        )
      }
    />
  );
}

function PendingOwner({
  token,
  state,
  mayPropose,
}: Omit<ActionCardProps, "states"> & { state: ChainState }): ReactNode {
  const { chain, pendingOwner } = state;
  if (pendingOwner === null) return null;
  const buttons = (
    <>
      <ActionDialog
        token={token}
        action={{ type: "claim-ownership", chain }}
        trigger={{ children: "Claim" }}
        title={`Claim ownership on ${chain}`}
      />
      <ActionDialog
        token={token}
        action={{ type: "cancel-ownership", chain }}
        trigger={{ children: "Cancel the transfer" }}
        title={`Cancel the transfer of ownership on ${chain}`}
      />
    </>
  );
  return (
    <Notice tone="warn" title={`Ownership on ${chain} is pending`} className="m-3" actions={mayPropose && buttons}>
      <Holder state={state} address={pendingOwner} /> has yet to claim it. Until then the old owner rules.
    </Notice>
  );
}

export function OwnersCard({ token, states, mayPropose }: ActionCardProps): ReactNode {
  const chains = states.map(({ chain, controllers, owner }) => ({
    chain,
    owner: ownerAt(controllers, owner).description,
    isKey: ownerAt(controllers, owner).key !== undefined,
  }));
  return (
    <Card
      flush
      title="Owners and pausers"
      description="A pauser is a role of its own: it does not move when the owner does."
      actions={mayPropose && <HandoverDialog token={token} chains={chains} />}
    >
      {states.map((state) => (
        <PendingOwner key={state.chain} token={token} state={state} mayPropose={mayPropose} />
      ))}
      <Rows label="Owners and pausers">
        {states.map((state) => {
          const { chain, controllers, owner, pauser, transceivers } = state;
          const { hasPausers } = traitsOf(chain).ntt;
          const others = new Set(
            transceivers.flatMap((item) => (item.pauser && item.pauser !== pauser ? item.pauser : [])),
          );
          return (
            <ChainRow
              key={chain}
              state={state}
              actions={mayPropose && hasPausers && <PauserDialog token={token} chain={chain} />}
            >
              <Cell label={`Owner: ${ownerAt(controllers, owner).description}`}>
                <Holder state={state} address={owner} />
              </Cell>
              <div className="min-w-0 space-y-1">
                <Cell label={pauser === null ? "Pauser" : `Pauser: ${ownerAt(controllers, pauser).description}`}>
                  {hasPausers ? <Holder state={state} address={pauser} /> : "Only the owner can pause"}
                </Cell>
                {[...others].map((address) => (
                  <Cell key={address} label="Transceiver pauser">
                    <Holder state={state} address={address} />
                  </Cell>
                ))}
              </div>
            </ChainRow>
          );
        })}
      </Rows>
    </Card>
  );
}

const SCHEMES = {
  "set-minter": "setMinter",
  "minter-role": "MINTER_ROLE",
  "minter-list": "a list of minters",
  "mint-authority": "the mint authority",
};

export function MintingCard({ token, states, mayPropose }: ActionCardProps): ReactNode {
  const burning = states.filter(({ mode }) => mode === "burning");
  if (burning.length === 0) return null;
  return (
    <ListCard title="Minting" description="A burning manager must be able to mint. The token's own admin appoints it.">
      {burning.map((state) => {
        const { chain } = state;
        const { minting } = state.token;
        const obstacle = minterObstacle(state);
        const role = minting?.managerCanMint ? "a burner" : "the minter";
        const button = (
          <ActionDialog
            token={token}
            action={{ type: "minter", chain }}
            trigger={{ children: `Make it ${role}` }}
            title={`Make the manager on ${chain} ${role}`}
          />
        );
        return (
          <ChainRow key={chain} state={state} actions={mayPropose && obstacle === null && button}>
            <Cell label={minting ? `By ${SCHEMES[minting.scheme]}` : "Minter"}>
              {minting?.managerCanMint && <Badge tone="ok">The manager can mint</Badge>}
              {minting?.managerCanMint === false && <Badge tone="danger">The manager cannot mint</Badge>}
              {minting?.managerCanBurn === false && <Badge tone="warn">The manager cannot burn</Badge>}
              {minting === null && <Badge tone="info">Not known</Badge>}
            </Cell>
            <Cell label="Token admin">
              {minting?.admin ? (
                <Holder state={state} address={minting.admin} />
              ) : (
                (minting?.managerCanMint &&
                  (minting.scheme === "mint-authority" ? "The manager itself" : "Not known")) ||
                obstacle
              )}
            </Cell>
          </ChainRow>
        );
      })}
    </ListCard>
  );
}
