import type { Platform } from "@/lib/platforms/platform";
import type { PlatformParts } from "../parts";
import { solanaCodec } from "./codec";
import { head } from "./head";
import { inspect } from "./inspect";
import { read } from "./read";
import { scanPeers } from "./scan-peers";
import { simulate } from "./simulate";

export const solanaPlatform: Platform & PlatformParts = {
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
  transfers: async () => (await import("./transfers")).solanaTransfers,
  history: async () => (await import("./history")).solanaHistory,
};
