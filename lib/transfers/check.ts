import type { WalletRequest } from "@/lib/authorities/payload";
import type { Address } from "@/lib/ntt/address";
import { messageOf } from "@/lib/ntt/problem";
import type { Plan } from "@/lib/ntt/transfers/plan";
import { browserPlatformFor } from "@/lib/platforms/browser";

/** Why a wallet request is not a step of this plan by this wallet. Empty if it is. It runs in the browser, and never throws. */
export async function checkRequest(
  plan: Plan,
  { request, address }: { request: WalletRequest; address: Address },
): Promise<string[]> {
  try {
    if (request.from !== address) return [`The request is not for the connected wallet, ${address}.`];
    return (await browserPlatformFor(plan.site.chain).transferCheck())(plan, request);
  } catch (error) {
    return [messageOf(error)];
  }
}
