import type { BrowserPlatform } from "../parts";
import { evmCodec } from "./codec";

export const evmBrowser: BrowserPlatform = {
  codec: evmCodec,
  wallets: async () => (await import("@/lib/signers/evm/browser-wallet")).discoverWallets,
};
