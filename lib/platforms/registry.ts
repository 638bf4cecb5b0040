import { evmTraits } from "./evm/traits";
import { solanaTraits } from "./solana/traits";
import type { PlatformTraits } from "./traits";

/** The platforms that the console can read and govern. The compiler checks every other platform table against this. */
export const platformTraits = {
  evm: evmTraits,
  solana: solanaTraits,
} satisfies Record<string, PlatformTraits>;

export type PlatformName = keyof typeof platformTraits;

export const platformNames = (): PlatformName[] => Object.keys(platformTraits) as PlatformName[];
