"use client";

import { Link2 } from "lucide-react";
import type { ReactNode } from "react";
import { AddressView, Badge, Button, Card, ProblemList, Row, Rows, useAction } from "@/components/kit";
import { proveAccount } from "@/components/sign-in/prove-account";
import { platformLabel, useWallets } from "@/components/wallet";
import type { Wallet } from "@/lib/auth/caller";
import type { PlatformName } from "@/lib/ntt/chains";
import { UserError } from "@/lib/ntt/problem";
import { platformNames } from "@/lib/platforms/registry";

export function LinkedWallets({ wallets, signedInWith }: { wallets: Wallet[]; signedInWith: string }): ReactNode {
  const { connect } = useWallets();
  const { run, busy, problems } = useAction();

  async function link(platform: PlatformName): Promise<void> {
    const account = await connect(platform);
    if (wallets.some(({ address }) => address === account.address)) {
      throw new UserError(
        `${account.address} is already linked. Select another account in ${account.walletName} first.`,
      );
    }
    await proveAccount(account, { purpose: "link" });
  }

  return (
    <Card
      flush
      title="Linked wallets"
      description="Sign in with any of them. Link each wallet that you sign with, so that the console knows what is waiting for you."
      actions={platformNames().map((platform) => (
        <Button key={platform} icon={Link2} disabled={busy} onClick={() => run(() => link(platform))}>
          Link {platformLabel(platform)} wallet
        </Button>
      ))}
    >
      <ProblemList problems={problems} className="m-4" />
      <Rows label="Linked wallets">
        {wallets.map(({ platform, address }) => (
          <Row key={address}>
            <span className="flex flex-wrap items-center gap-x-3 gap-y-1">
              <span className="w-12 font-medium">{platformLabel(platform)}</span>
              <AddressView address={address} label={null} whole />
              {address === signedInWith && <Badge tone="ok">Signed in</Badge>}
            </span>
          </Row>
        ))}
      </Rows>
    </Card>
  );
}
