import type { BrowserPlatform } from "../parts";
import { solanaCodec } from "./codec";

export const solanaBrowser: BrowserPlatform = {
  codec: solanaCodec,
  wallets: async () => (await import("@/lib/signers/solana/browser-wallet")).discoverWallets,
};
