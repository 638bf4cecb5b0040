import { mkdir, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { knownChains, nativeChainId, platformOf, type Chain } from "@/lib/ntt/chains";
import { UserError } from "@/lib/ntt/problem";
import { deploymentText, overridesOf, overridesText, SANDBOX_LIMIT, signersText } from "./files";
import { startEvmChain, type EvmSandboxChain } from "./evm";
import type { SolanaSandboxChain } from "./solana";
import type { Overrides } from "@/lib/ntt/deployment";
import type { SandboxChain } from "./types";

export const MAX_EVM_CHAINS = 32;

export interface SandboxOptions {
  evm?: number;
  solana?: boolean;
  /** Where to write `deployment.json`, `overrides.json` and `signers.json`. */
  dir?: string;
  /** Pairs of chains to leave unconnected. */
  withoutRoutes?: [Chain, Chain][];
}

export interface Sandbox {
  evm: EvmSandboxChain[];
  solana: SolanaSandboxChain | null;
  chains: SandboxChain[];
  /** A `deployment.json` that the chains are in sync with. */
  deployment: string;
  overrides: Overrides;
  stop(): Promise<void>;
}

const FIRST_CHAINS: Chain[] = ["Sepolia", "BaseSepolia", "ArbitrumSepolia", "OptimismSepolia", "PolygonSepolia"];

function evmChainNames(count: number): Chain[] {
  if (!Number.isInteger(count) || count < 1 || count > MAX_EVM_CHAINS) {
    throw new UserError(`--evm: ${count} is not a number of chains. Give a whole number from 1 to ${MAX_EVM_CHAINS}.`);
  }
  const onTestnet = knownChains.filter((chain) => platformOf(chain) === "evm" && nativeChainId("Testnet", chain));
  return [...new Set([...FIRST_CHAINS, ...onTestnet])].slice(0, count);
}

/** The first chain locks. Versions and decimals alternate, so that any two neighbours differ in both. */
function startEvm(chain: Chain, index: number): Promise<EvmSandboxChain> {
  const mode = index === 0 ? "locking" : "burning";
  return index % 2 === 0
    ? startEvmChain({ chain, mode, version: "1.1.0", decimals: 18, safeVersion: "1.3.0" })
    : startEvmChain({ chain, mode, version: "1.3.1", decimals: 6, safeVersion: "1.4.1" });
}

/** Starts local chains with NTT deployed, connects them, and hands them to their multisigs. */
export async function startSandbox(options: SandboxOptions = {}): Promise<Sandbox> {
  const { dir, withoutRoutes = [] } = options;
  const startingEvm = evmChainNames(options.evm ?? 2).map(startEvm);
  const startingSolana =
    options.solana === false ? [] : [import("./solana").then((module) => module.startSolanaChain())];
  const starting: Promise<SandboxChain>[] = [...startingEvm, ...startingSolana];
  const stop = async (): Promise<void> => {
    await Promise.allSettled(starting.map(async (chain) => (await chain).stop()));
  };

  try {
    const chains = await Promise.all(starting);
    const peersOf = ({ chain }: SandboxChain): SandboxChain[] =>
      chains.filter(
        (peer) =>
          peer.chain !== chain && !withoutRoutes.some((pair) => pair.includes(chain) && pair.includes(peer.chain)),
      );
    await Promise.all(
      chains.map(async (chain) => {
        await chain.connect({ peers: peersOf(chain), outbound: SANDBOX_LIMIT, inbound: SANDBOX_LIMIT });
        await chain.handOver();
      }),
    );

    const evm = await Promise.all(startingEvm);
    const [solana = null] = await Promise.all(startingSolana);
    const deployment = deploymentText({ evm, solana, peersOf });
    if (dir !== undefined) {
      await mkdir(dir, { recursive: true });
      await writeFile(join(dir, "deployment.json"), deployment);
      await writeFile(join(dir, "overrides.json"), overridesText(chains));
      await writeFile(join(dir, "signers.json"), signersText());
    }
    return { evm, solana, chains, deployment, overrides: overridesOf(chains), stop };
  } catch (error) {
    await stop();
    throw error;
  }
}
