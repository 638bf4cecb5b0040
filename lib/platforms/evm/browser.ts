import type { BrowserPlatform } from "@/lib/platforms/platform";
import { evmCodec } from "./codec";
import { evmTransactionCheck } from "./tx/check";

export const evmBrowser: BrowserPlatform = {
  codec: evmCodec,
  transactionCheck: evmTransactionCheck,
  pauseCheck: async () => (await import("./pause/check")).onlyPauses,
  transferCheck: async () => (await import("./transfers/calls")).checkTransfer,
  wallets: async () => (await import("@/lib/signers/evm/browser-wallet")).discoverWallets,
};
