import { knownChains, nativeChainId, platformOf, type NetworkChain } from "@/lib/ntt/chains";
import { parseAddress } from "@/lib/ntt/file/address";
import { messageOf, UserError } from "@/lib/ntt/problem";
import { platformNames, platformTraits } from "@/lib/platforms/registry";
import type { Wallet } from "./caller";

/** Reads a wallet's address on any platform, and spells it canonically. */
export function parseWallet(input: string): Wallet {
  const faults: string[] = [];
  for (const platform of platformNames()) {
    const { address, mainChain } = platformTraits[platform];
    try {
      if (address.resembles(input)) return { platform, address: parseAddress(mainChain, input) };
    } catch (error) {
      faults.push(messageOf(error));
    }
  }
  throw new UserError([{ path: "address", message: faults[0] ?? "That is not an address. Copy it again." }]);
}

/** The id by which a sign-in message names a chain, or null where contract wallets do not sign in on it. */
export function signInChainId({ network, chain }: NetworkChain): number | null {
  const id = platformOf(chain) === null ? null : nativeChainId(network, chain);
  return typeof id === "bigint" ? Number(id) : null;
}

function placeOf(chainId: number): NetworkChain | undefined {
  return (["Mainnet", "Testnet", "Devnet"] as const)
    .flatMap((network) => knownChains.map((chain) => ({ network, chain })))
    .find((place) => signInChainId(place) === chainId);
}

export const placeName = ({ network, chain }: NetworkChain): string =>
  network === "Mainnet" ? chain : `${chain} (${network})`;

export function chainIdName(chainId: number): string {
  const place = placeOf(chainId);
  return place ? placeName(place) : `chain ${chainId}`;
}

/** A wallet with the chain that an admin gave for it, if any. */
export function onChain(wallet: Wallet, chainId: number | undefined): Wallet {
  if (chainId === undefined) return wallet;
  const place = placeOf(chainId);
  if (place && platformOf(place.chain) === wallet.platform) return { ...wallet, chainId };
  const message = place
    ? `${wallet.address} is not an address on ${place.chain}. Give a chain only for a contract wallet.`
    : `No chain that the console knows has the id ${chainId}. Give an EIP-155 id, such as 1 for Ethereum.`;
  throw new UserError([{ path: "chainId", message }]);
}

/** What an admin must know of an address that the console shuts out. Null if it signs for nothing. */
export function stillSigns(places: NetworkChain[]): string | null {
  if (places.length === 0) return null;
  return `It can still sign on ${places.map(placeName).join(", ")}. Only the multisig can remove a signer.`;
}
