import type { Platform } from "@/lib/platforms/platform";
import { solanaCodec } from "./codec";
import { head } from "./head";
import { inspect } from "./inspect";
import { read } from "./read";
import { scanPeers } from "./scan-peers";
import { simulate } from "./simulate";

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
  history: async () => (await import("./history")).solanaHistory,
};
