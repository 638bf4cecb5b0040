import type { QueuedPause } from "@/lib/owners/driver";
import { tokenOf, type ArmingToken } from "@/lib/pause/arming-token";
import type { PauseTarget, PauseSnapshot } from "@/lib/pause/snapshot";
import type { SquadsController } from "../kind";
import { owningVault } from "../pause";

export interface SquadsArming extends Pick<PauseTarget, "network" | "chain"> {
  kind: "squads";
  vault: SquadsController;
  tokens: [ArmingToken];
  queued: QueuedPause[];
}

export function squadsArming(_standby: PauseSnapshot, target: PauseTarget): SquadsArming | null {
  const { network, chain, drill, state } = target;
  const vault = owningVault(state);
  return vault && { kind: "squads", network, chain, vault, tokens: [tokenOf(target)], queued: drill?.queued ?? [] };
}
