import { checksumAddress, toUniversal, type Address, type UniversalAddress } from "./address";
import type { Chain, Network } from "./chains";
import type { AxelarPeer, Transceiver } from "./state";

/** Axelar's names for chains, from axelarnetwork/axelar-contract-deployments. Their case matters. */
const NAMES: Partial<Record<Network, Partial<Record<Chain, string>>>> = {
  Mainnet: {
    ...{ Ethereum: "Ethereum", Bsc: "binance", Polygon: "Polygon", Avalanche: "Avalanche", Celo: "celo" },
    ...{ Moonbeam: "Moonbeam", Arbitrum: "arbitrum", Optimism: "optimism", Base: "base", Linea: "linea" },
    ...{ Berachain: "berachain", HyperEVM: "hyperliquid", Monad: "monad", Plume: "plume", XRPLEVM: "xrpl-evm" },
  },
  Testnet: {
    ...{ Sepolia: "ethereum-sepolia", ArbitrumSepolia: "arbitrum-sepolia", BaseSepolia: "base-sepolia" },
    ...{ OptimismSepolia: "optimism-sepolia", PolygonSepolia: "polygon-sepolia", Linea: "linea-sepolia" },
    ...{ Bsc: "binance", Avalanche: "Avalanche", Moonbeam: "Moonbeam", Berachain: "berachain" },
    ...{ HyperEVM: "hyperliquid", Plume: "plume", XRPLEVM: "xrpl-evm" },
  },
};

/** What Axelar calls a chain: the file's word for it, or else the one known here. */
export function axelarNameOf(network: Network, desired: { chain: Chain; axelarName?: string }): string | null {
  return desired.axelarName ?? NAMES[network]?.[desired.chain] ?? null;
}

export const isHexAddress = (text: string): boolean => /^0x([0-9a-f]{40}|[0-9a-f]{64})$/i.test(text);

/** The address that a peer's text spells. Text that spells none gets one that no contract has. */
export function axelarPeerAddress({ address }: AxelarPeer): UniversalAddress {
  return isHexAddress(address) ? toUniversal(address) : `0x${"f".repeat(64)}`;
}

/**
 * Why a peer would not accept the messages of the transceiver that it means, as a clause. The contract compares both
 * texts byte for byte with what Axelar reports.
 */
export function axelarPeerFault(peer: AxelarPeer, right: { name: string | null; address: Address }): string | null {
  const address = checksumAddress(right.address);
  if (peer.address !== address)
    return `is written ${JSON.stringify(peer.address)}, but Axelar reports it as ${address}`;
  if (right.name === null || peer.chainName === right.name) return null;
  return `names the chain ${JSON.stringify(peer.chainName)}, but Axelar calls it "${right.name}"`;
}

/** The same, against a transceiver that was read. Null for a peer that is not Axelar's. */
export function spellingFault(peer: AxelarPeer | undefined, { address, axelar }: Transceiver): string | null {
  return peer ? axelarPeerFault(peer, { address, name: axelar?.name ?? null }) : null;
}
