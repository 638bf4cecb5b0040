import { requirePlatform, type Chain, type PlatformName } from "@/lib/ntt/chains";
import { evmBrowser } from "./evm/browser";
import type { BrowserPlatform, Codec } from "./platform";
import { solanaBrowser } from "./solana/browser";

export const browserPlatforms: Record<PlatformName, BrowserPlatform> = {
  evm: evmBrowser,
  solana: solanaBrowser,
};

export const browserPlatformFor = (chain: Chain): BrowserPlatform => browserPlatforms[requirePlatform(chain)];

/** The pure encoder and decoder of a chain's platform. */
export const codecFor = (chain: Chain): Codec => browserPlatformFor(chain).codec;
