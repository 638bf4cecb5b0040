import type { Address } from "@/lib/ntt/address";
import type { ChainState } from "@/lib/ntt/state";
import { isDriven, ownerAt, type Owner } from ".";

/** A role holder that can pause without waiting for a timelock. */
export interface Holder extends Owner {
  role: "pauser" | "owner";
}

/** The pauser, then the owner. One behind a timelock, or that the console cannot send for, is left out. */
export function holdersOf(state: ChainState | null): Holder[] {
  if (state === null) return [];
  const { pauser, owner, controllers } = state;
  const holder = (role: Holder["role"], address: Address): Holder => ({ ...ownerAt(controllers, address), role });
  const holders = [...(pauser === null || pauser === owner ? [] : [holder("pauser", pauser)]), holder("owner", owner)];
  return holders.filter((each) => isDriven(each) && !each.delayed);
}

/** The wallets that can pause alone: one that holds a role, and each owner of a 1-of-N Safe that does. */
export function soloWallets(state: ChainState | null): { address: Address; holder: Holder }[] {
  return holdersOf(state).flatMap((holder) => holder.signer.soloSigners?.map((address) => ({ address, holder })) ?? []);
}

/** Who is asked in an expedited proposal: the multisig that needs the fewest signatures, and the pauser in a tie. */
export function quickestHolder(state: ChainState): Holder | null {
  const effort = ({ signer }: Holder): number => signer.multisig?.threshold ?? Number.MAX_SAFE_INTEGER;
  return holdersOf(state).sort((a, b) => effort(a) - effort(b))[0] ?? null;
}
