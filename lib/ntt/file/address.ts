import { base58 } from "@scure/base";
import { checksumAddress, type Address } from "../address";
import { platformOf, type Chain } from "../chains";
import { UserError } from "../problem";
import { quote, trimPasted } from "./text";

function parseEvmAddress(chain: Chain, text: string): Address {
  if (!/^0x[0-9a-f]{40}$/i.test(text)) {
    const count = /^0x[0-9a-f]*$/i.test(text) ? ` This has ${text.length - 2}.` : "";
    throw new UserError(`${quote(text)} is not an address on ${chain}. Write 0x and 40 hex digits.${count}`);
  }
  const address = checksumAddress(text);
  const digits = text.slice(2);
  if (/[a-f]/.test(digits) && /[A-F]/.test(digits) && digits !== address.slice(2)) {
    // The right casing is not offered: it would make a mistyped address look sound.
    throw new UserError(
      `${quote(text)} fails its checksum, so a character may be wrong. Copy it again from its source.`,
    );
  }
  return address;
}

function parseSolanaAddress(chain: Chain, text: string): Address {
  if (/^[1-9A-HJ-NP-Za-km-z]{32,44}$/.test(text) && base58.decode(text).length === 32) return text;
  throw new UserError(`${quote(text)} is not an address on ${chain}. Write 32 bytes in base58, as an explorer does.`);
}

/** Reads an address as someone typed or pasted it, and gives its canonical spelling. */
export function parseAddress(chain: Chain, input: string): Address {
  const text = trimPasted(input);
  if (text === "") throw new UserError(`The address is empty. Fill in the one on ${chain}.`);
  if (/^(0x0+|1{32})$/i.test(text)) {
    throw new UserError(`${quote(text)} is the zero address, a placeholder. Fill in the real one on ${chain}.`);
  }
  const platform = platformOf(chain);
  if (platform === "evm") return parseEvmAddress(chain, text);
  if (platform === "solana") return parseSolanaAddress(chain, text);
  if (!/^[!-~]{1,300}$/.test(text)) throw new UserError(`${quote(text)} is not an address. Copy it again.`);
  return /^0x[0-9a-f]+$/i.test(text) ? text.toLowerCase() : text;
}
