import type { Platform } from "@/lib/platforms/platform";
import { solanaCodec } from "./codec";
import { head, read } from "./read";
import { inspect } from "./read/controllers";
import { scanPeers } from "./read/scan-peers";
import { simulate } from "./read/simulate";

export const solanaPlatform: Platform = {
  ...solanaCodec,
  read,
  head,
  simulate,
  scanPeers,
  inspect,
  // Only a key is on the curve, so a multisig that is not deployed yet is never taken for one.
  missingSignOfUse: async () => null,
  keys: async () => (await import("@/lib/signers/solana/keys")).solanaKeys,
  transactions: async () => (await import("./tx")).solanaTransactions,
  pauser: async () => (await import("./pause")).solanaPauser,
  transfers: async () => (await import("./transfers")).solanaTransfers,
  deliveries: async () => (await import("./deliveries")).solanaDeliveries,
  history: async () => ({ origins: (await import("./history/origins")).origins, stateAt: null }),
};
