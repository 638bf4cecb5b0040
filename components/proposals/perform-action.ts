import { api } from "@/components/kit";
import { payloadCodecOf } from "@/lib/owners/codecs";
import type { Action, WalletRequest } from "@/lib/owners/payload";
import type { Leg } from "@/lib/proposals/types";
import type { StepWallets } from "@/lib/transactions/walk";

export function legPath({ proposalId, id }: Leg): string {
  return `/api/proposals/${proposalId}/legs/${id}`;
}

/** Takes one action on a leg. The wallet is handed only a request that matches the payload decoded on this page. */
export async function performAction(wallets: StepWallets, leg: Leg, action: Action): Promise<void> {
  const { payload, progress, network, chain } = leg;
  const address = await wallets.addressFor(chain);
  const request = await api<WalletRequest>("POST", `${legPath(leg)}/prepare`, { action, address });
  const check = (): string[] =>
    payloadCodecOf(payload).check({ payload, action, request, index: progress.tracking.index });
  const result = await wallets.sign({ network, chain, address, request, check });
  await api("POST", `${legPath(leg)}/submit`, { action, address, result });
}
