import type { WalletRequest } from "@/lib/authorities/payload";
import type { Address } from "@/lib/ntt/address";
import type { Chain } from "@/lib/ntt/chains";
import { browserPlatformFor } from "@/lib/platforms/browser";

/** Whether a wallet request does no more than pause these managers. The browser asks before the wallet sees it. */
export async function isPauseRequest(
  request: WalletRequest,
  { chain, managers }: { chain: Chain; managers: Address[] },
): Promise<boolean> {
  const onlyPauses = await browserPlatformFor(chain).pauseCheck();
  try {
    return onlyPauses(request, managers);
  } catch {
    return false;
  }
}
