import { ownerAt } from "@/lib/owners";
import { rosterOf, type Roster } from "@/lib/owners/roster";
import type { Address } from "@/lib/ntt/address";
import { findRoster } from "@/lib/ntt/changes/signers";
import type { ChainState } from "@/lib/ntt/state";

/** A multisig with a say over a deployment on one chain. */
export interface RoleMultisig extends Roster {
  /** What it holds, itself or through a proxy or a timelock. Empty where it only signs for another multisig. */
  roles: string[];
}

function roleHolders({ owner, pauser, pendingOwner, transceivers, program, token }: ChainState): [string, Address][] {
  const main: [string, Address | null | undefined][] = [
    ["owner", owner],
    ["pauser", pauser],
  ];
  const others: typeof main = [
    ["pending owner", pendingOwner],
    ...transceivers.flatMap((item): typeof main => [
      ["transceiver owner", item.owner],
      ["transceiver pauser", item.pauser],
    ]),
    ["upgrade authority", program?.upgradeAuthority],
    ["token admin", token.minting?.admin],
  ];
  const all = [...main, ...others.filter(([, address]) => address !== owner && address !== pauser)];
  return all.flatMap(([role, address]): [string, Address][] => (address ? [[role, address]] : []));
}

/**
 * Each multisig that holds a role, or signs for one that does. One that signs for another comes before it, which is the
 * order to change them in: its approval of the other's change takes the nonce after that of its own.
 */
export function roleMultisigs(state: ChainState): RoleMultisig[] {
  const found = new Map<Address, RoleMultisig>();
  function visit(address: Address, role: string | null, path: Address[]): void {
    if (path.includes(address)) return;
    const { actors, releasers, controller } = ownerAt(state.controllers, address);
    const own = rosterOf(controller);
    for (const actor of [...actors, ...(releasers?.named ?? [])]) visit(actor, own ? null : role, [...path, address]);
    const roster = own && findRoster(state, own);
    if (!roster) return;
    const roles = new Set([...(found.get(roster.multisig)?.roles ?? []), ...(role === null ? [] : [role])]);
    found.set(roster.multisig, { ...roster, roles: [...roles] });
  }
  for (const [role, address] of roleHolders(state)) visit(address, role, []);
  return [...found.values()];
}
