import { platformOf, type Chain, type PlatformName } from "@/lib/ntt/chains";
import { UserError } from "@/lib/ntt/problem";
import type { Platform } from "./platform";

// Loaded on demand, so that a deployment pays only for the platforms that it uses.
const platforms: Record<PlatformName, () => Promise<Platform>> = {
  evm: async () => (await import("./evm")).evmPlatform,
  solana: async () => (await import("./solana")).solanaPlatform,
};

/** The platform that serves a chain. It is loaded on demand: await it. */
export async function platformFor(chain: Chain): Promise<Platform> {
  const name = platformOf(chain);
  if (name === null) throw new UserError(`${chain} is not managed here: the console governs EVM and Solana chains.`);
  return platforms[name]();
}
