import type { NttFeature } from "@/lib/platforms/traits";
import { findTraits, platformOf, type Chain } from "./chains";
import type { ChainState } from "./state";

/** Solana's NTT 1 and 2 cannot change a manager peer, set the threshold or remove a transceiver. */
export function isEarlySolana({ chain, version }: Pick<ChainState, "chain" | "version">): boolean {
  return platformOf(chain) === "solana" && !(Number.parseInt(version, 10) >= 3);
}

/**
 * The version that a manager must be upgraded to before it has a feature, or null if it has it already.
 * A version that is not known counts as the earliest.
 */
export function versionNeeded(
  { chain, version = "" }: { chain: Chain; version?: string },
  feature: NttFeature,
): string | null {
  const major = findTraits(chain)?.ntt.since[feature];
  return major === undefined || Number.parseInt(version, 10) >= major ? null : `${major}.0.0`;
}
