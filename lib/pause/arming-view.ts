import { safeArming, type SafeArming } from "@/lib/owners/safe/arming/view";
import { squadsArming, type SquadsArming } from "@/lib/owners/squads/arming/view";
import { tokenOf, type ArmingToken } from "./arming-token";
import { isGoverned, type Post, type Standby } from "./armed-pauses";

// What pages are given. It names who has signed, and never holds a signature.

export interface NoArming extends Pick<Post, "network" | "chain"> {
  kind: "none";
  tokens: [ArmingToken];
  why: string;
}

export type Arming = SafeArming | SquadsArming | NoArming;

/** Each kind of owner that can be armed. */
const armings = [safeArming, squadsArming];

function whyNot(post: Post): string {
  if (!isGoverned(post)) return `${post.chain} is not managed here. Agree how to pause it with its own tools.`;
  if (post.state === null) return "It has not been read yet, so its owner and pauser are not known.";
  return "Only a Safe or a Squads vault can be armed, and none holds the pauser or owner role directly.";
}

/** One entry for each Safe, each Squads vault, and each chain that cannot be armed. */
export function armingView(standby: Standby): Arming[] {
  return standby.posts.flatMap((post): Arming[] => {
    const { network, chain, token } = post;
    const [arming] = armings.flatMap((armingOf) => armingOf(standby, post) ?? []);
    if (arming === undefined) return [{ kind: "none", network, chain, tokens: [tokenOf(post)], why: whyNot(post) }];
    // Tokens that share a multisig share one entry.
    return arming.tokens[0]?.token === token ? [arming] : [];
  });
}
