import { browserPlatforms } from "@/lib/platforms/browser";
import type { DiscoverWallets, Signer } from "./signer";

/** Loads every platform's wallet code, and gives one search for all of their wallets. */
export async function loadDiscovery(): Promise<DiscoverWallets> {
  const searches = await Promise.all(Object.values(browserPlatforms).map((platform) => platform.wallets()));
  return (listener) => {
    const found = searches.map((): Signer[] => []);
    searches.forEach((search, i) =>
      search((wallets) => {
        found[i] = wallets;
        listener(found.flat());
      }),
    );
  };
}
