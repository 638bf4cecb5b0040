import type { BrowserPlatform } from "@/lib/platforms/platform";
import { solanaCodec } from "./codec";
import { solanaTransactionCheck } from "./tx/check";

export const solanaBrowser: BrowserPlatform = {
  codec: solanaCodec,
  transactionCheck: solanaTransactionCheck,
  pauseCheck: async () => (await import("./pause/check")).onlyPauses,
  transferCheck: async () => (await import("./transfers/check")).checkTransfer,
  wallets: async () => (await import("@/lib/signers/solana/browser-wallet")).discoverWallets,
};
