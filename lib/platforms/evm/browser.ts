import type { BrowserPlatform } from "../parts";
import { evmCodec } from "./codec";
import { evmTransactionCheck } from "./tx/check";

export const evmBrowser: BrowserPlatform = {
  codec: evmCodec,
  transactionCheck: evmTransactionCheck,
  transferCheck: async () => (await import("./transfers/check")).checkTransfer,
  wallets: async () => (await import("@/lib/signers/evm/browser-wallet")).discoverWallets,
};
