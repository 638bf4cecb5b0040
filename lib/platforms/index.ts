import { requirePlatform, type Chain, type PlatformName } from "@/lib/ntt/chains";
import type { Keys } from "@/lib/signers/signer";
import type { Deliveries } from "./deliveries";
import type { History } from "./history";
import type { Platform } from "./platform";
import type { Transactions } from "./transactions";
import type { Transfers } from "./transfers";

// Loaded on demand, so that a deployment pays only for the platforms that it uses.
export const platforms: Record<PlatformName, () => Promise<Platform>> = {
  evm: async () => (await import("./evm")).evmPlatform,
  solana: async () => (await import("./solana")).solanaPlatform,
};

/** The platform that serves a chain. It is loaded on demand: await it. */
export async function platformFor(chain: Chain): Promise<Platform> {
  return platforms[requirePlatform(chain)]();
}

export const keysOf = async (platform: PlatformName): Promise<Keys> => (await platforms[platform]()).keys();

export const transactionsFor = async (chain: Chain): Promise<Transactions> => (await platformFor(chain)).transactions();

export const transfersFor = async (chain: Chain): Promise<Transfers> => (await platformFor(chain)).transfers();

export const deliveriesFor = async (chain: Chain): Promise<Deliveries> => (await platformFor(chain)).deliveries();

export const historyFor = async (chain: Chain): Promise<History> => (await platformFor(chain)).history();
