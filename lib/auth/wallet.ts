import { parseAddress } from "@/lib/ntt/file/address";
import { messageOf, UserError } from "@/lib/ntt/problem";
import type { Wallet } from "./caller";

/** Reads a wallet's address on either platform, and spells it canonically. */
export function parseWallet(input: string): Wallet {
  const isEvm = /^\W*0x/i.test(input);
  try {
    return { platform: isEvm ? "evm" : "solana", address: parseAddress(isEvm ? "Ethereum" : "Solana", input) };
  } catch (error) {
    throw new UserError([{ path: "address", message: messageOf(error) }]);
  }
}
