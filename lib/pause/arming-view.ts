import { safeArming, type SafeArming } from "@/lib/owners/safe/arming/view";
import { squadsArming, type SquadsArming } from "@/lib/owners/squads/arming/view";
import { tokenOf, type ArmingToken } from "./arming-token";
import { isGoverned, type PauseTarget, type PauseSnapshot } from "./armed-pauses";

// What pages are given. It names who has signed, and never holds a signature.

export interface NoArming extends Pick<PauseTarget, "network" | "chain"> {
  kind: "none";
  tokens: [ArmingToken];
  why: string;
}

export type Arming = SafeArming | SquadsArming | NoArming;

/** Each kind of owner that can be armed. */
const armings = [safeArming, squadsArming];

function whyNot(target: PauseTarget): string {
  if (!isGoverned(target)) return `${target.chain} is not managed here. Agree how to pause it with its own tools.`;
  if (target.state === null) return "It has not been read yet, so its owner and pauser are not known.";
  return "Only a Safe or a Squads vault can be armed, and none holds the pauser or owner role directly.";
}

/** One entry for each Safe, each Squads vault, and each chain that cannot be armed. */
export function armingView(snapshot: PauseSnapshot): Arming[] {
  return snapshot.targets.flatMap((target): Arming[] => {
    const { network, chain, token } = target;
    const [arming] = armings.flatMap((armingOf) => armingOf(snapshot, target) ?? []);
    if (arming === undefined) return [{ kind: "none", network, chain, tokens: [tokenOf(target)], why: whyNot(target) }];
    // Tokens that share a multisig share one entry.
    return arming.tokens[0]?.token === token ? [arming] : [];
  });
}
