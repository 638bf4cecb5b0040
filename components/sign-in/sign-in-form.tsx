"use client";

import { UserRound, Wallet } from "lucide-react";
import { useState, type ReactNode } from "react";
import { Button, Card, ProblemList, useAction } from "@/components/kit";
import { useWallets, type WalletAccount } from "@/components/wallet";
import { platformNames, platformTraits } from "@/lib/platforms/registry";
import { signInWith } from "./prove-account";

const isHealthy = (): Promise<boolean> =>
  fetch("/api/health").then(
    ({ ok }) => ok,
    () => false,
  );

export function SignInForm({ next, setup }: { next: string; setup?: string }): ReactNode {
  const { connect, connectDemoSigner, demoSigners } = useWallets();
  const { run, problems } = useAction();
  const [signing, setSigning] = useState<{ choice: string; walletName: string } | null>(null);
  const demo = demoSigners.length > 0;

  async function signIn(choice: string, pick: () => Promise<WalletAccount>): Promise<void> {
    let destination = next;
    const work = async (): Promise<void> => {
      const account = await pick();
      setSigning({ choice, walletName: account.walletName });
      const { database } = await signInWith(account, setup);
      // No other page opens without the database, but it may only have been busy.
      if (!database && next !== "/emergency" && !(await isHealthy())) destination = "/emergency";
    };
    // A full load drops whatever the router cached for the last member, and `replace` drops the setup link.
    if (await run(work, { refresh: false })) location.replace(destination);
    else setSigning(null);
  }

  const state = (choice: string): { busy: boolean; disabled: boolean } => ({
    busy: signing?.choice === choice,
    disabled: signing !== null,
  });

  return (
    <>
      {demo && (
        <Card title="Pick a demo signer" description="Each holds an EVM key and a Solana key. No wallet is needed.">
          <div className="grid gap-2 sm:grid-cols-3">
            {demoSigners.map((label, index) => (
              <Button
                key={label}
                variant={index === 0 ? "primary" : "secondary"}
                size="lg"
                icon={UserRound}
                {...state(label)}
                onClick={() => signIn(label, () => connectDemoSigner(label))}
                className="px-2!"
              >
                {label}
              </Button>
            ))}
          </div>
        </Card>
      )}
      <Card>
        <div className="grid gap-2">
          {platformNames().map((platform) => (
            <Button
              key={platform}
              size="lg"
              icon={Wallet}
              {...state(platform)}
              onClick={() => signIn(platform, () => connect(platform))}
            >
              Sign in with {platformTraits[platform].wording.withArticle} wallet
            </Button>
          ))}
        </div>
        <p role="status" className="mt-3 text-center text-xs text-muted">
          {signing
            ? `Waiting for ${signing.walletName} to sign…`
            : "You sign a short message. It is not a transaction, and costs nothing."}
        </p>
      </Card>
      <ProblemList problems={problems} title="You are not signed in" />
    </>
  );
}
