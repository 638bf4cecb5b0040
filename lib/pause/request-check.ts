import type { WalletRequest } from "@/lib/owners/payload";
import type { Chain } from "@/lib/ntt/chains";
import { browserPlatformFor } from "@/lib/platforms/browser";
import type { Pausable } from "@/lib/platforms/pause/pauser";

/** Whether a wallet request does no more than pause these managers. The browser asks before the wallet sees it. */
export async function isPauseRequest(
  request: WalletRequest,
  { chain, managers }: { chain: Chain; managers: Pausable[] },
): Promise<boolean> {
  const onlyPauses = await browserPlatformFor(chain).pauseCheck();
  try {
    return onlyPauses(request, managers);
  } catch {
    return false;
  }
}
