import type { Envelope } from "./authority";
import type { AuthorityKind, ExternalPayload, Payload } from "./payload";
import { safeEnvelope } from "./safe/envelope";
import { squadsEnvelope } from "./squads/envelope";
import { walletEnvelope } from "./wallet/envelope";

const externalEnvelope: Envelope<ExternalPayload> = {
  open: ({ calls }) => ({ calls, hazards: [] }),
  check: () => ["These calls are sent with the owner's own tools, not from a wallet."],
};

const envelopes: Record<AuthorityKind, Envelope> = {
  safe: safeEnvelope,
  squads: squadsEnvelope,
  wallet: walletEnvelope,
  external: externalEnvelope,
};

export function envelopeOf(payload: Payload): Envelope {
  return envelopes[payload.authority];
}
