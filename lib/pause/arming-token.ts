import { revocationOf } from "@/lib/owners/safe/arming/signatures";
import type { Address } from "@/lib/ntt/address";
import type { PauseTarget } from "./snapshot";
import type { Readiness } from "./readiness";
import { chainReadiness } from "./view";

export interface ArmingToken {
  token: string;
  name: string;
  manager: Address;
  readiness: Readiness;
  /** Whether there is anything to disarm. */
  armed: boolean;
  toRevoke: string[];
}

export function tokenOf(target: PauseTarget): ArmingToken {
  const { token, name, manager, safePauses, drill } = target;
  const armed = safePauses.length > 0 || (drill !== null && drill.verdict !== "unarmed");
  return { token, name, manager, readiness: chainReadiness(target), armed, toRevoke: revocationOf(target) };
}
