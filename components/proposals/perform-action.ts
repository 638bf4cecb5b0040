import { api } from "@/components/kit";
import { payloadCodecOf } from "@/lib/owners/codecs";
import type { Action, WalletRequest } from "@/lib/owners/payload";
import { UserError } from "@/lib/ntt/problem";
import type { Leg } from "@/lib/proposals/types";
import type { StepWallets } from "@/lib/transactions/walk";

export function legPath({ proposalId, id }: Leg): string {
  return `/api/proposals/${proposalId}/legs/${id}`;
}

/** Takes one action on a leg. The wallet is handed only a request that matches the payload decoded on this page. */
export async function performAction(wallets: StepWallets, leg: Leg, action: Action): Promise<void> {
  const { payload, progress, network, chain } = leg;
  const address = await wallets.addressFor(chain);
  const codec = payloadCodecOf(payload);
  for (let left = Infinity; left > 0;) {
    const request = await api<WalletRequest>("POST", `${legPath(leg)}/prepare`, { action, address });
    const after = codec.stepsAfter?.(request) ?? 0;
    if (after >= left)
      throw new UserError(
        `${chain} has not confirmed the last step yet. Try again to go on from there.`,
        "unavailable",
      );
    left = after;
    const check = (): string[] => codec.check({ payload, action, request, index: progress.tracking.index });
    const result = await wallets.sign({ network, chain, address, request, check });
    await api("POST", `${legPath(leg)}/submit`, { action, address, result });
  }
}
