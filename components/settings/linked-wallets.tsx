"use client";

import { Link2 } from "lucide-react";
import { useState, type ReactNode } from "react";
import { AddressView, api, Badge, Button, Card, Notice, ProblemList, Row, Rows, useAction } from "@/components/kit";
import { proveAccount, type AccountProof } from "@/components/sign-in/prove-account";
import { platformLabel, useWallets } from "@/components/wallet";
import type { Member, Wallet } from "@/lib/auth/caller";
import type { PlatformName } from "@/lib/ntt/chains";
import { UserError } from "@/lib/ntt/problem";
import { platformNames } from "@/lib/platforms/registry";
import { UnlinkButton } from "./unlink-button";

interface LinkedWalletsProps {
  /** `chain` is the name of a contract wallet's chain. */
  wallets: (Wallet & { chain: string | null })[];
  signedInWith: string;
}

export function LinkedWallets({ wallets, signedInWith }: LinkedWalletsProps): ReactNode {
  const { connect } = useWallets();
  const { run, busy, problems, clear } = useAction();
  // Kept so that agreeing to a merge needs no second signature.
  const [proof, setProof] = useState<AccountProof | null>(null);
  const [merged, setMerged] = useState<Member | null>(null);
  const question = problems.find(({ path }) => path === "merge");

  async function send(body: object): Promise<void> {
    setMerged((await api<{ merged: Member | null }>("POST", "/api/auth/link", body)).merged);
  }

  async function link(platform: PlatformName): Promise<void> {
    const account = await connect(platform);
    if (wallets.some(({ address }) => address === account.address)) {
      throw new UserError(
        `${account.address} is already linked. Select another account in ${account.walletName} first.`,
      );
    }
    const signed = await proveAccount(account);
    setProof(signed);
    await send(signed);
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
      {question ? (
        <Notice
          role="alert"
          tone="warn"
          className="m-4"
          actions={
            <>
              <Button onClick={clear}>Cancel</Button>
              <Button variant="danger" onClick={() => run(() => send({ ...proof, merge: true }))}>
                Merge and link
              </Button>
            </>
          }
        >
          {question.message}
        </Notice>
      ) : (
        <ProblemList problems={problems} className="m-4" />
      )}
      {merged && (
        <Notice role="status" className="m-4">
          The viewer {merged.name} had that wallet, and is now merged into you.
        </Notice>
      )}
      <Rows label="Linked wallets">
        {wallets.map(({ platform, address, chain }) => (
          <Row key={address} actions={address !== signedInWith && <UnlinkButton member="/api/me" address={address} />}>
            <span className="flex flex-wrap items-center gap-x-3 gap-y-1">
              <span className="w-12 font-medium">{platformLabel(platform)}</span>
              <AddressView address={address} label={null} whole />
              {chain !== null && <Badge>Contract on {chain}</Badge>}
              {address === signedInWith && <Badge tone="ok">Signed in</Badge>}
            </span>
          </Row>
        ))}
      </Rows>
    </Card>
  );
}
