import { requirePlatform, type Chain, type PlatformName } from "@/lib/ntt/chains";
import { evmCodec } from "./evm/codec";
import type { Codec } from "./platform";
import { solanaCodec } from "./solana/codec";

const codecs: Record<PlatformName, Codec> = { evm: evmCodec, solana: solanaCodec };

/** The pure encoder and decoder of a chain's platform. */
export function codecFor(chain: Chain): Codec {
  return codecs[requirePlatform(chain)];
}
