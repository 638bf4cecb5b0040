import type { Metadata } from "next";
import type { ReactNode } from "react";
import { requireCaller } from "@/app/_lib/session";
import { Card, Fact, Facts } from "@/components/kit";
import { LinkedWallets } from "@/components/settings/linked-wallets";
import { NameForm } from "@/components/settings/name-form";
import { RoleBadge, roleHints } from "@/components/settings/roles";
import { chainIdName } from "@/lib/auth/wallet";

export const metadata: Metadata = { title: "Profile" };

export default async function ProfilePage(): Promise<ReactNode> {
  const { id, name, roles, wallets, address } = await requireCaller();
  return (
    <>
      <div className="grid gap-6 md:grid-cols-2">
        <Card title="Your profile">
          <NameForm key={id} name={name} />
        </Card>
        <Card title="Your roles">
          <Facts>
            {roles.map((role) => (
              <Fact key={role} label={<RoleBadge role={role} />}>
                {roleHints[role]}
              </Fact>
            ))}
          </Facts>
          <p className="mt-3 text-xs text-muted">No role lets you sign. The multisig on chain decides that.</p>
        </Card>
      </div>
      <LinkedWallets
        wallets={wallets.map((wallet) => ({ ...wallet, chain: wallet.chainId ? chainIdName(wallet.chainId) : null }))}
        signedInWith={address}
      />
    </>
  );
}
