import type { PayloadCodec } from "../codec";
import { evmCalls } from "../evm-call";
import type { ExternalPayload } from "./kind";

export const contractCodec: PayloadCodec<ExternalPayload> = {
  open: ({ calls }) => ({ calls, hazards: [] }),
  check: () => ["These calls are sent with the owner's own tools, not from a wallet."],
  facts: ({ calls }) => ({
    title: "Contract",
    downloads: { "Calls as JSON": "", ...(evmCalls(calls).length > 0 && { "Governor proposal": "?format=proposal" }) },
  }),
  votes: null,
  whenFree: "external",
  stillLive: () => null,
};
