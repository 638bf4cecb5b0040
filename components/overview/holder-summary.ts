import { routeTo } from "@/lib/authorities/hops/route";
import type { Address } from "@/lib/ntt/address";
import type { ChainState } from "@/lib/ntt/state";

/** Who has to sign for the holder of a role, in a few words. */
export function holderSummary({ controllers }: ChainState, holder: Address): string {
  const { signer, hop } = routeTo(controllers, holder);
  const through = hop === null ? "" : `, through ${hop.kind === "timelock" ? "a timelock" : "an owner proxy"}`;
  switch (signer.kind) {
    case "safe":
      return `Safe, ${signer.threshold} of ${signer.owners.length}${through}`;
    case "squads":
      return `Squads, ${signer.threshold} of ${signer.members.filter(({ vote }) => vote).length}`;
    case "wallet":
      return `A single key${through}`;
    case "contract":
      return "A contract that the console cannot drive";
  }
}
