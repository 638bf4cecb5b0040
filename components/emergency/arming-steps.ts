import { safeArmingSteps } from "@/components/owners/safe/arming";
import { squadsArmingSteps } from "@/components/owners/squads/arming";
import type { Address } from "@/lib/ntt/address";
import type { Chain } from "@/lib/ntt/chains";
import type { Arming } from "@/lib/pause/arming-view";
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
