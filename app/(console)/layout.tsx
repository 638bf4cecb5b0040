import { cookies } from "next/headers";
import Link from "next/link";
import type { ReactNode } from "react";
import { application } from "@/app/_lib/current";
import { requireCaller } from "@/app/_lib/session";
import { DraftsProvider, ExplorersProvider, LabelsProvider } from "@/components/kit";
import { AccountMenu } from "@/components/shell/account-menu";
import { DemoBanner } from "@/components/shell/demo-banner";
import { DiskNotice } from "@/components/shell/disk-notice";
import { EmergencyLink } from "@/components/shell/emergency-link";
import { explorers } from "@/components/shell/explorers";
import { Logo } from "@/components/shell/logo";
import { MainNav } from "@/components/shell/main-nav";
import { themeOf } from "@/components/shell/theme";
import { WalletProvider } from "@/components/wallet";
import { countWaiting } from "@/lib/proposals/list";
import { demoInfo } from "@/lib/runtime/demo";
import { addressLabels } from "@/lib/tokens";

export default async function ConsoleLayout({ children }: { children: ReactNode }): Promise<ReactNode> {
  const caller = await requireCaller();
  const { db } = application();
  const wallets = caller.wallets.map(({ address }) => address);
  const [labels, waiting] = await Promise.all([addressLabels(db), countWaiting(db, wallets)]);
  const demo = demoInfo();
  const signer = demo?.signers.find(
    ({ evm, solana }) => caller.address === evm.address || caller.address === solana.address,
  );

  return (
    <WalletProvider demo={demo}>
      <a
        href="#main"
        className="fixed top-2 left-2 z-50 rounded-md border bg-surface px-3 py-1.5 font-medium shadow-lg not-focus:sr-only"
      >
        Skip to content
      </a>
      <header className="sticky top-0 z-30 border-b bg-surface">
        <div className="mx-auto flex max-w-7xl flex-wrap items-center gap-x-2 px-4 sm:px-6">
          <Link
            href="/"
            className="my-2.5 flex h-8 items-center gap-2 rounded-md font-semibold tracking-tight max-md:mr-auto md:mr-4"
          >
            <Logo />
            <span className="max-[23rem]:sr-only">NTT Console</span>
          </Link>
          <MainNav waiting={waiting} className="max-md:order-last max-md:w-full max-md:pb-2 md:flex-1" />
          <EmergencyLink />
          <AccountMenu name={caller.name} roles={caller.roles} theme={themeOf(await cookies())} />
        </div>
      </header>
      {demo && (
        <DemoBanner standIn={demo.standIn !== null} canAttack={Boolean(demo.attackUrl)} current={signer?.label} />
      )}
      <main id="main" tabIndex={-1} className="mx-auto max-w-7xl space-y-6 px-4 pt-6 pb-16 outline-none sm:px-6">
        <DiskNotice />
        <ExplorersProvider explorers={explorers()}>
          <LabelsProvider labels={labels}>
            <DraftsProvider member={caller.id}>{children}</DraftsProvider>
          </LabelsProvider>
        </ExplorersProvider>
      </main>
    </WalletProvider>
  );
}
