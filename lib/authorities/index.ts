import type { Authority } from "./authority";
import { externalAuthority } from "./external";
import type { Signer } from "./hops/route";
import type { AuthorityKind, Payload } from "./payload";
import { safeAuthority } from "./safe";
import { squadsAuthority } from "./squads";
import { walletAuthority } from "./wallet";

const authorities: Record<AuthorityKind, Authority> = {
  safe: safeAuthority,
  squads: squadsAuthority,
  wallet: walletAuthority,
  external: externalAuthority,
};

export function authorityOf(payload: Payload): Authority {
  return authorities[payload.authority];
}

export function authorityFor(controller: Signer): Authority {
  return authorities[controller.kind === "contract" ? "external" : controller.kind];
}
