import { ownerAt, throughWrappers } from "@/lib/owners";
import type { Address } from "@/lib/ntt/address";
import type { ChainState } from "@/lib/ntt/state";

/** Who has to sign for the holder of a role, in a few words. */
export function holderSummary({ controllers }: ChainState, holder: Address): string {
  const owner = ownerAt(controllers, holder);
  // A wrapper with nobody known behind it stands in for its own signer.
  const { multisig, description } = owner.signer.address === holder ? owner : owner.signer;
  const signer = multisig ? `${multisig.name}, ${multisig.threshold} of ${multisig.voters.length}` : description;
  return signer.replace(/^./, (first) => first.toUpperCase()) + throughWrappers(owner);
}
