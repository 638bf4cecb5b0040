import type { Platform } from "../platform";
import { evmCodec } from "./codec";
import { missingSignOfUse } from "./native-coin";
import { getBlock, inspect, read } from "./read";
import { scanPeers } from "./read/scan-peers";
import { simulate } from "./read/simulate";

export { simulateTransaction } from "./read/simulate";

export const evmPlatform: Platform = {
  ...evmCodec,
  read,
  head: (connection) => getBlock(connection, "latest").then(({ block, time }) => ({ block, time })),
  simulate,
  scanPeers,
  inspect,
  missingSignOfUse,
  keys: async () => (await import("@/lib/signers/evm/keys")).evmKeys,
  transactions: async () => (await import("./tx")).evmTransactions,
  pauser: async () => (await import("./pause")).evmPauser,
  transfers: async () => (await import("./transfers")).evmTransfers,
  deliveries: async () => (await import("./deliveries")).evmDeliveries,
  history: async () => (await import("./history")).evmHistory,
};
