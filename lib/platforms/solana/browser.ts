import type { BrowserPlatform } from "../parts";
import { solanaCodec } from "./codec";
import { solanaTransactionCheck } from "./tx/check";

export const solanaBrowser: BrowserPlatform = {
  codec: solanaCodec,
  transactionCheck: solanaTransactionCheck,
  transferCheck: async () => (await import("./transfers/check")).checkTransfer,
  wallets: async () => (await import("@/lib/signers/solana/browser-wallet")).discoverWallets,
};
