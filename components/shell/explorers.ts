import { explorer } from "@wormhole-foundation/sdk-base/constants";
import * as evmChains from "viem/chains";
import { type Explorers } from "@/components/kit";
import { isSdkChain, knownChains, nativeChainId, platformOf, type Chain, type Network } from "@/lib/ntt/chains";
import { demoInfo } from "@/lib/runtime/demo";

function templates(network: Network, chain: Chain): Explorers[string] | null {
  const id = nativeChainId(network, chain);
  if (id === null || !isSdkChain(chain) || platformOf(chain) === null) return null;
  if (explorer.explorerConfigs(network, chain)) {
    return {
      address: explorer.linkToAccount(chain, "{}", network),
      transaction: explorer.linkToTx(chain, "{}", network),
    };
  }
  // The Wormhole SDK lists no explorer for Base, Arbitrum, Sepolia and others.
  const known = Object.values(evmChains).find((candidate) => BigInt(candidate.id) === id);
  const url = known?.blockExplorers?.default.url.replace(/\/$/, "");
  return url ? { address: `${url}/address/{}`, transaction: `${url}/tx/{}` } : null;
}

let table: Explorers | undefined;

/** The value for `ExplorersProvider`; for server components only. No explorer knows the demo's chains. */
export function explorers(): Explorers {
  if (demoInfo()) return {};
  table ??= Object.fromEntries(
    (["Mainnet", "Testnet"] as const).flatMap((network) =>
      knownChains.flatMap((chain) => {
        const found = templates(network, chain);
        return found ? [[`${network}/${chain}`, found]] : [];
      }),
    ),
  );
  return table;
}
