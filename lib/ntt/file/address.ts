import type { Address } from "../address";
import { findTraits, type Chain } from "../chains";
import { UserError } from "../problem";
import { quote, trimPasted } from "./text";

/** Reads an address as someone typed or pasted it, and gives its canonical spelling. */
export function parseAddress(chain: Chain, input: string): Address {
  const text = trimPasted(input);
  if (text === "") throw new UserError(`The address is empty. Fill in the one on ${chain}.`);
  if (/^(0x0+|1{32})$/i.test(text)) {
    throw new UserError(`${quote(text)} is the zero address, a placeholder. Fill in the real one on ${chain}.`);
  }
  const traits = findTraits(chain);
  if (traits !== null) return traits.address.parse(text, chain);
  if (!/^[!-~]{1,300}$/.test(text)) throw new UserError(`${quote(text)} is not an address. Copy it again.`);
  return /^0x[0-9a-f]+$/i.test(text) ? text.toLowerCase() : text;
}
