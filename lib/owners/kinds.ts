import { compoundKind, type CompoundController } from "./compound/kind";
import { contractKind, type ContractController } from "./contract/kind";
import { governanceKind, type GovernanceController } from "./governance/kind";
import { governorKind, type GovernorController } from "./governor/kind";
import { keyKind, type KeyController } from "./key/kind";
import type { OwnerKind } from "./owner";
import { proxyKind, type ProxyController } from "./proxy/kind";
import { safeKind, type SafeController } from "./safe/kind";
import { squadsKind, type SquadsController } from "./squads/kind";
import { timelockKind, type TimelockController } from "./timelock/kind";

/** What a reading stores of an address that holds a role. */
export type Controller =
  | KeyController
  | SafeController
  | SquadsController
  | ProxyController
  | TimelockController
  | CompoundController
  | GovernorController
  | GovernanceController
  | ContractController;

/** Every kind of owner, by the name that readings store. */
export const ownerKinds: Record<Controller["kind"], OwnerKind> = {
  wallet: keyKind,
  safe: safeKind,
  squads: squadsKind,
  "owner-proxy": proxyKind,
  timelock: timelockKind,
  "compound-timelock": compoundKind,
  governor: governorKind,
  "wormhole-governance": governanceKind,
  contract: contractKind,
};
