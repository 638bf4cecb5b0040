import type { Address } from "@/lib/ntt/address";
import type { Chain } from "@/lib/ntt/chains";
import { isSignerChange } from "@/lib/ntt/changes/signers";
import type { Leg } from "@/lib/proposals/types";
import type { SafeController } from "../kind";

/** Who has signed the pauses for a Safe's next nonce, and the Safe as it will be by then. */
export interface Collected {
  chain: Chain;
  safe: SafeController;
  pauses: { signers: Address[] }[];
}

export const lacksSignatures = ({ safe, pauses }: Collected): boolean =>
  pauses.some(({ signers }) => signers.length < safe.threshold);

/** The chains, in words, where these legs would change a Safe's signers before its next pause is signed. */
export function leftUnarmed(ahead: Collected[], legs: Leg[]): string | undefined {
  const changes = legs.flatMap((leg) => leg.changes.filter(isSignerChange));
  const isChanged = ({ chain, safe }: Collected): boolean =>
    changes.some((change) => change.chain === chain && change.multisig === safe.address);
  const chains = ahead.filter((next) => lacksSignatures(next) && isChanged(next)).map(({ chain }) => chain);
  return chains.join(", ") || undefined;
}
