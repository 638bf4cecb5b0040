import type { QueuedPause } from "@/lib/owners/driver";
import { tokenOf, type ArmingToken } from "@/lib/pause/arming-token";
import type { Post, Standby } from "@/lib/pause/snapshot";
import type { SquadsController } from "../kind";
import { owningVault } from "../pause";

export interface SquadsArming extends Pick<Post, "network" | "chain"> {
  kind: "squads";
  vault: SquadsController;
  tokens: [ArmingToken];
  queued: QueuedPause[];
}

export function squadsArming(_standby: Standby, post: Post): SquadsArming | null {
  const { network, chain, drill, state } = post;
  const vault = owningVault(state);
  return vault && { kind: "squads", network, chain, vault, tokens: [tokenOf(post)], queued: drill?.queued ?? [] };
}
