import { platformOf, type Chain, type PlatformName } from "@/lib/ntt/chains";
import { UserError } from "@/lib/ntt/problem";
import { evmCodec } from "./evm/codec";
import type { Codec } from "./platform";
import { solanaCodec } from "./solana/codec";

const codecs: Record<PlatformName, Codec> = { evm: evmCodec, solana: solanaCodec };

/** The pure encoder and decoder of a chain's platform. */
export function codecFor(chain: Chain): Codec {
  const name = platformOf(chain);
  if (name === null) throw new UserError(`${chain} is not managed here: the console governs EVM and Solana chains.`);
  return codecs[name];
}
