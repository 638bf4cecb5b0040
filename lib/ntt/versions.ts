import type { NttFeature } from "@/lib/platforms/traits";
import { findTraits, type Chain } from "./chains";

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
