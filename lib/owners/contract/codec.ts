import type { PayloadCodec } from "../codec";
import type { ExternalPayload } from "./kind";

export const contractCodec: PayloadCodec<ExternalPayload> = {
  open: ({ calls }) => ({ calls, hazards: [] }),
  check: () => ["These calls are sent with the owner's own tools, not from a wallet."],
  facts: () => ({ title: "Contract", downloads: { "Calls as JSON": "" } }),
  votes: null,
  whenFree: "external",
  stillLive: () => null,
};
