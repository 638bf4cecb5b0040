import { safeArmingSteps } from "@/components/owners/safe/arming";
import { squadsArmingSteps } from "@/components/owners/squads/arming";
import type { Address } from "@/lib/ntt/address";
import type { Chain } from "@/lib/ntt/chains";
import { isSignerChange } from "@/lib/ntt/changes/signers";
import type { Arming } from "@/lib/pause/arming-view";
import type { Leg } from "@/lib/proposals/types";
import type { Step } from "@/lib/transactions/walk";

type StepsOf<A> = (arming: A, addresses: Address[]) => Step[];

const stepsOf: { [Kind in Arming["kind"]]: StepsOf<Extract<Arming, { kind: Kind }>> } = {
  safe: safeArmingSteps,
  squads: squadsArmingSteps,
  none: () => [],
};

/** A step for each multisig whose armed pause still needs one of this person's addresses. */
export function armingSteps(armings: Arming[], own: (chain: Chain) => Address[]): Step[] {
  return armings.flatMap((arming) => (stepsOf[arming.kind] as StepsOf<Arming>)(arming, own(arming.chain)));
}

/** The chains, in words, where these legs would change a Safe's signers before its next pause is signed. */
export function leftUnarmed(armings: Arming[], legs: Leg[]): string | undefined {
  const changes = legs.flatMap((leg) => leg.changes.filter(isSignerChange));
  const chains = armings.flatMap((arming) => {
    if (!("safe" in arming)) return [];
    const { chain, safe, pauses } = arming;
    const isChanged = changes.some((change) => change.chain === chain && change.multisig === safe.address);
    return isChanged && pauses.some(({ signers }) => signers.length < safe.threshold) ? [chain] : [];
  });
  return chains.join(", ") || undefined;
}
