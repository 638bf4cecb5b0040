"use client";

import { ChevronRight, Wallet as WalletIcon } from "lucide-react";
import { useState, type ReactNode } from "react";
import { Dialog, EmptyState, ProblemList, Spinner, useAction } from "@/components/kit";
import type { PlatformName } from "@/lib/ntt/chains";
import { platformTraits } from "@/lib/platforms/registry";
import type { Signer } from "@/lib/signers/signer";
import { connectWallet } from "./connections";
import { platformLabel, type WalletAccount } from "./wallet";

interface PickerProps {
  /** Null while the picker is closed. */
  platform: PlatformName | null;
  wallets: Signer[];
  onDone(account: WalletAccount | null): void;
}

function WalletList({ wallets, onDone }: Omit<PickerProps, "platform">): ReactNode {
  const { run, busy, problems } = useAction();
  const [chosen, setChosen] = useState<string>();

  function choose(wallet: Signer): void {
    setChosen(wallet.id);
    void run(async () => onDone(await connectWallet(wallet)), { refresh: false });
  }

  return (
    <>
      <ul className="space-y-1.5">
        {wallets.map((wallet) => (
          <li key={wallet.id}>
            <button
              type="button"
              disabled={busy}
              onClick={() => choose(wallet)}
              className="flex h-12 w-full items-center gap-3 rounded-lg border px-3 text-left font-medium enabled:hover:bg-sunken"
            >
              {wallet.icon ? (
                <img src={wallet.icon} alt="" className="size-6 rounded-md" />
              ) : (
                <WalletIcon aria-hidden className="size-6 p-0.5 text-muted" />
              )}
              <span className="flex-1 truncate">{wallet.name}</span>
              {busy && chosen === wallet.id ? (
                <Spinner label="Check your wallet" />
              ) : (
                <ChevronRight aria-hidden className="size-4 text-muted" />
              )}
            </button>
          </li>
        ))}
      </ul>
      <ProblemList problems={problems} />
    </>
  );
}

export function WalletPicker({ platform, wallets, onDone }: PickerProps): ReactNode {
  const offered = wallets.filter((wallet) => wallet.platform === platform);
  return (
    <Dialog
      open={platform !== null}
      onClose={() => onDone(null)}
      title={platform && `Connect your ${platformLabel(platform)} wallet`}
      description="Connecting shares your address. It signs nothing."
    >
      {platform && offered.length === 0 ? (
        <EmptyState icon={WalletIcon} title={`No ${platformLabel(platform)} wallet in this browser`}>
          Install one, such as {platformTraits[platform].wording.walletExamples}, and reload this page. On a phone, open
          the console in your wallet app’s own browser. A hardware wallet works through either.
        </EmptyState>
      ) : (
        <WalletList wallets={offered} onDone={onDone} />
      )}
    </Dialog>
  );
}
