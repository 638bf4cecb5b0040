import { api } from "@/components/kit/api";
import type { WalletAccount, Wallets } from "@/components/wallet";
import { payloadCodecOf } from "@/lib/authorities/codecs";
import type { Action, WalletRequest } from "@/lib/authorities/payload";
import { platformOf, requirePlatform } from "@/lib/ntt/chains";
import { UserError } from "@/lib/ntt/problem";
import type { Leg } from "@/lib/proposals/types";

export function legPath({ proposalId, id }: Leg): string {
  return `/api/proposals/${proposalId}/legs/${id}`;
}

/** The wallet that is connected for a leg's platform, if one is. */
export function connectedFor(wallets: Wallets, leg: Leg): WalletAccount | undefined {
  return wallets.accounts.find(({ platform }) => platform === platformOf(leg.chain));
}

export async function accountFor(wallets: Wallets, leg: Leg): Promise<WalletAccount> {
  return connectedFor(wallets, leg) ?? wallets.connect(requirePlatform(leg.chain));
}

/** Takes one action on a leg. The wallet is handed only a request that matches the payload decoded on this page. */
export async function performAction(wallets: Wallets, leg: Leg, action: Action): Promise<void> {
  const { address } = await accountFor(wallets, leg);
  const request = await api<WalletRequest>("POST", `${legPath(leg)}/prepare`, { action, address });
  const { payload, progress, network, chain } = leg;
  const problems = payloadCodecOf(payload).check({ payload, action, request, index: progress.tracking.index });
  if (problems.length > 0) {
    const preface = "The server's request is not what this page shows, so your wallet was not asked.";
    throw new UserError([preface, ...problems].map((message) => ({ message })));
  }
  const result = await wallets.perform(request, { network, chain });
  await api("POST", `${legPath(leg)}/submit`, { action, address, result });
}
