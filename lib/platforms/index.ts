import { requirePlatform, type Chain, type PlatformName } from "@/lib/ntt/chains";
import type { Platform } from "./platform";

// Loaded on demand, so that a deployment pays only for the platforms that it uses.
const platforms: Record<PlatformName, () => Promise<Platform>> = {
  evm: async () => (await import("./evm")).evmPlatform,
  solana: async () => (await import("./solana")).solanaPlatform,
};

/** The platform that serves a chain. It is loaded on demand: await it. */
export async function platformFor(chain: Chain): Promise<Platform> {
  return platforms[requirePlatform(chain)]();
}
