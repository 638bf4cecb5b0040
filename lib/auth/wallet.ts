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
