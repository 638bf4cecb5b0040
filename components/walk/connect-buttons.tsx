"use client";

import { Wallet } from "lucide-react";
import type { ReactNode } from "react";
import { Button, ProblemList, useAction } from "@/components/kit";
import { platformLabel, useWallets } from "@/components/wallet";
import { requirePlatform, type Chain } from "@/lib/ntt/chains";

/** Offers to connect a wallet for chains that a walk leaves out because it knows no address of this person there. */
export function ConnectButtons({ chains }: { chains: Chain[] }): ReactNode {
  const wallets = useWallets();
  const { run, busy, problems } = useAction();
  if (chains.length === 0) return null;
  return (
    <div className="flex flex-wrap items-center gap-2">
      {[...new Set(chains.map(requirePlatform))].map((platform) => (
        <Button
          key={platform}
          size="sm"
          icon={Wallet}
          disabled={busy}
          onClick={() => run(() => wallets.connect(platform), { refresh: false })}
        >
          Include my {platformLabel(platform)} wallet
        </Button>
      ))}
      <ProblemList problems={problems} />
    </div>
  );
}
