import type { Opened, PayloadCodec } from "./codec";
import { contractCodec } from "./contract/codec";
import { governanceCodec } from "./governance/codec";
import { keyCodec } from "./key/codec";
import type { Payload } from "./payload";
import { safeCodec } from "./safe/codec";
import { squadsCodec } from "./squads/codec";

const codecs: Record<Payload["authority"], PayloadCodec> = {
  safe: safeCodec,
  squads: squadsCodec,
  wallet: keyCodec,
  "wormhole-governance": governanceCodec,
  external: contractCodec,
};

export function payloadCodecOf(payload: Payload): PayloadCodec {
  return codecs[payload.authority];
}

export function openPayload(payload: Payload): Opened {
  return payloadCodecOf(payload).open(payload);
}

/** A payload's nonce, or null if its kind has none. */
export function nonceOf(payload: Payload): number | null {
  return payloadCodecOf(payload).nonce?.of(payload) ?? null;
}
