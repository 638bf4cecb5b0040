import { useState } from "react";
import { api } from "@/components/kit";
import { useWallets, type Wallets } from "@/components/wallet";
import type { WalletRequest } from "@/lib/owners/payload";
import type { ChainView, TokenView } from "@/lib/pause/view";
import { traitsOf } from "@/lib/ntt/chains";
import { messageOf } from "@/lib/ntt/problem";

export interface Spot {
  token: TokenView;
  chain: ChainView;
}

export const keyOf = ({ token, chain }: Spot): string => `${token.token}/${chain.chain}`;

export const spotsOf = (tokens: TokenView[]): Spot[] =>
  tokens.flatMap((token) => token.chains.map((chain) => ({ token, chain })));

/** Pauses one chain from the connected wallet. The transaction may also pause the page's other tokens there. */
export async function performPause(wallets: Wallets, spot: Spot, tokens: TokenView[]): Promise<void> {
  const [{ token, network }, { chain }] = [spot.token, spot.chain];
  const address = await wallets.addressFor(chain);
  const [request, { isPauseRequest }] = await Promise.all([
    api<WalletRequest>("POST", "/api/emergency/wallet/prepare", { token, chain, address }),
    import("@/lib/pause/request-check"),
  ]);
  const onNetwork = tokens.filter((each) => each.network === network);
  const managers = onNetwork.flatMap(({ chains }) => chains.filter((view) => view.chain === chain));
  const pauses = await isPauseRequest(request, { chain, managers });
  const check = (): string[] => (pauses ? [] : ["The request is not a pause by the token's pauser or owner."]);
  const result = await wallets.sign({ network, chain, address, request, check });
  await api("POST", "/api/emergency/wallet/submit", { token, chain, result });
}

export interface WalletPause {
  send(spot: Spot): Promise<void>;
  /** Asks the connected wallets, one prompt at a time each, for whatever no sender key will send. */
  sendWhatNeedsIt(spots: Spot[]): Promise<void>;
  status: Record<string, "busy" | { error: string } | undefined>;
}

export function useWalletPause(tokens: TokenView[]): WalletPause {
  const wallets = useWallets();
  const [status, setStatus] = useState<WalletPause["status"]>({});

  async function send(spot: Spot): Promise<void> {
    const set = (value: WalletPause["status"][string]): void => setStatus((all) => ({ ...all, [keyOf(spot)]: value }));
    set("busy");
    await performPause(wallets, spot, tokens).then(
      () => set(undefined),
      (error: unknown) => set({ error: messageOf(error) }),
    );
  }

  async function sendWhatNeedsIt(spots: Spot[]): Promise<void> {
    const queues = wallets.accounts.map(async ({ platform, address }) => {
      // On some platforms one transaction carries the armed pauses of every token on its chain.
      const carried = new Set<string>();
      for (const spot of spots) {
        const { chain, state, readiness, wallets: solo } = spot.chain;
        if (spot.chain.platform !== platform || state === "paused" || readiness.oneClick) continue;
        const place = `${spot.token.network}/${chain}`;
        if (readiness.executable ? carried.has(place) : !solo.includes(address)) continue;
        if (readiness.executable && traitsOf(chain).bundlesPauses) carried.add(place);
        await send(spot);
      }
    });
    await Promise.all(queues);
  }

  return { send, sendWhatNeedsIt, status };
}
