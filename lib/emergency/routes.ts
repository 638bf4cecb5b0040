import { isDriven, ownerAt } from "@/lib/authorities";
import type { KeyController } from "@/lib/authorities/key/kind";
import { viaOf } from "@/lib/authorities/via";
import { isKnownVersion } from "@/lib/authorities/safe/version";
import type { Address, Hex } from "@/lib/ntt/address";
import type { SafeController, SquadsController } from "@/lib/ntt/controller";
import type { ChainState } from "@/lib/ntt/state";

/** Someone who can pause with no delay of their own making. */
export interface Holder<C = SafeController | SquadsController | KeyController> {
  role: "pauser" | "owner";
  signer: C;
  /** An owner proxy that the call goes through. */
  via: Hex | null;
}

/** The pauser, then the owner. One behind a timelock, or that the console cannot drive, is left out. */
export function holdersOf({ pauser, owner, controllers }: ChainState): Holder[] {
  const roles = [
    ...(pauser === null || pauser === owner ? [] : [["pauser", pauser] as const]),
    ["owner", owner] as const,
  ];
  return roles.flatMap(([role, address]) => {
    const holder = ownerAt(controllers, address);
    if (!isDriven(holder) || holder.delayed) return [];
    return [{ role, signer: holder.signer.controller as Holder["signer"], via: viaOf(holder) as Hex | null }];
  });
}

/** The Safe to arm. The pauser's is preferred, since its nonce rarely moves. */
export function armingSafe(state: ChainState | null): Holder<SafeController> | null {
  const isSafe = (holder: Holder): holder is Holder<SafeController> =>
    holder.signer.kind === "safe" && isKnownVersion(holder.signer.version);
  return (state && holdersOf(state).find(isSafe)) ?? null;
}

export function owningVault(state: ChainState | null): SquadsController | null {
  const controller = state?.controllers[state.owner];
  return controller?.kind === "squads" ? controller : null;
}

/** The wallets that can pause alone: one that holds a role, and each owner of a 1-of-N Safe that does. */
export function soloWallets(state: ChainState | null): { address: Address; holder: Holder }[] {
  return (state ? holdersOf(state) : []).flatMap((holder) => {
    const { signer } = holder;
    if (signer.kind === "wallet") return [{ address: signer.address, holder }];
    return signer.kind === "safe" && signer.threshold === 1
      ? signer.owners.map((address) => ({ address, holder }))
      : [];
  });
}

/** Who is asked in an expedited proposal: the multisig that needs the fewest signatures, and the pauser in a tie. */
export function quickestHolder(state: ChainState): Holder | null {
  const effort = ({ signer }: Holder): number =>
    signer.kind === "wallet" ? Number.MAX_SAFE_INTEGER : signer.threshold;
  return holdersOf(state).sort((a, b) => effort(a) - effort(b))[0] ?? null;
}
