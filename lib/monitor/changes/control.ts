import { ownerChanges, ownerOf } from "@/lib/owners";
import { valueChange, type ControlPart } from "@/lib/owners/control";
import type { Address } from "@/lib/ntt/address";
import { traitsOf, type Chain } from "@/lib/ntt/chains";
import { findTransceiver } from "@/lib/ntt/transceivers";
import type { ChainState } from "@/lib/ntt/state";

/** A change in who or what controls a deployment. Of these, a proposal can change only signers and thresholds. */
export interface ControlChange extends ControlPart {
  kind: "control";
  chain: Chain;
  /** The multisig, program or contract that changed. */
  address: Address;
  /** The kind of holder, such as "Safe". */
  holder: string;
}

const deployment = (was: number | undefined, now: number | undefined): ControlPart[] =>
  was === undefined || now === undefined ? [] : valueChange("program", "code deployed at slot", was, now);

const deployedSlot = (state: ChainState, address: Address): number | undefined =>
  traitsOf(state.chain).readings.deployedAt(state, address);

function programParts(from: ChainState, to: ChainState): ControlPart[] {
  if (from.program === null || to.program === null) return [];
  const { upgradeAuthority } = to.program;
  // Transferring ownership also moves the upgrade authority, which is held in escrow until the new owner claims.
  const handedOver = from.owner !== to.owner || from.pendingOwner !== to.pendingOwner;
  const follows = handedOver && (to.pendingOwner !== null || upgradeAuthority === to.owner);
  return [
    ...deployment(from.program.deployedSlot, to.program.deployedSlot),
    ...(follows
      ? []
      : valueChange("upgrade-authority", "upgrade authority", from.program.upgradeAuthority, upgradeAuthority)),
  ];
}

/** What changed among the multisigs and programs behind a deployment, between two readings. */
export function diffControl(from: ChainState, to: ChainState): ControlChange[] {
  const on = (holder: string, address: Address, parts: ControlPart[]): ControlChange[] =>
    parts.map((part) => ({ kind: "control", chain: to.chain, address, holder, ...part }));

  const controllers = Object.values(to.controllers).flatMap((now) => {
    const was = from.controllers[now.address];
    return was ? on(ownerOf(was).name, now.address, ownerChanges(was, now)) : [];
  });
  const transceivers = to.transceivers.flatMap((now) => {
    const was = findTransceiver(from, now.address);
    if (was === null) return [];
    const followsManager = from.owner !== to.owner && now.owner === to.owner;
    return on("transceiver", now.address, [
      ...(followsManager ? [] : valueChange("owner", "owner", was.owner, now.owner)),
      ...deployment(deployedSlot(from, now.address), deployedSlot(to, now.address)),
    ]);
  });
  const [was, now] = [from.token.minting, to.token.minting];
  // Under the other schemes the admin is one of several, or is the minter itself.
  const tokenOwner =
    was && was.scheme === now?.scheme && (was.scheme === "set-minter" || was.scheme === "minter-list")
      ? valueChange("owner", "owner", was.admin, now.admin)
      : [];
  return [
    ...controllers,
    ...on("manager", to.manager, programParts(from, to)),
    ...transceivers,
    ...on("token", to.token.address, tokenOwner),
  ];
}
