import type { Metadata } from "next";
import type { ReactNode } from "react";
import { application } from "@/app/_lib/current";
import { requireCaller } from "@/app/_lib/session";
import { KitHint } from "@/components/emergency/kit-hint";
import { PauseBoard } from "@/components/emergency/pause-board";
import { DraftsProvider, ExplorersProvider, Notice, PageHeader } from "@/components/kit";
import { explorers } from "@/components/shell/explorers";
import { Logo } from "@/components/shell/logo";
import { WalletProvider } from "@/components/wallet";
import { can } from "@/lib/auth";
import { isUserError } from "@/lib/ntt/problem";
import { demoInfo } from "@/lib/runtime/demo";

export const metadata: Metadata = { title: "Emergency pause" };

/** Null where neither the database nor memory can say who is asking, or what there is to pause. */
async function load() {
  try {
    const caller = await requireCaller();
    const mine = caller.wallets.map(({ address }) => address);
    return { caller, view: await application().pause.view({ mine, maxAgeMs: 2000 }) };
  } catch (error) {
    if (isUserError(error)) return null;
    throw error;
  }
}

// Outside the console's shell, whose layout needs the database. Its links are plain anchors, so it prefetches nothing.
export default async function EmergencyPage(): Promise<ReactNode> {
  const loaded = await load();
  return (
    <>
      <header className="border-b bg-surface">
        <div className="mx-auto flex h-13 max-w-3xl items-center justify-between px-4 sm:px-6">
          <a href="/" className="flex items-center gap-2 rounded-md font-semibold tracking-tight">
            <Logo />
            NTT Console
          </a>
          <a href="/emergency/arming" className="link text-sm">
            Arming and drills
          </a>
        </div>
      </header>
      <main className="mx-auto max-w-3xl space-y-4 px-4 pt-5 pb-16 sm:px-6">
        <PageHeader
          title="Emergency pause"
          description="A pause stops every transfer on a chain: outbound, inbound and queued. Only the owners can undo it."
        />
        {loaded === null ? (
          <Notice tone="danger" title="The database is not answering, so your session cannot be checked">
            <p>
              A responder can still{" "}
              <a href="/sign-in?next=/emergency" className="link">
                sign in
              </a>{" "}
              and pause.
            </p>
            <KitHint />
          </Notice>
        ) : (
          <WalletProvider demo={demoInfo()}>
            <ExplorersProvider explorers={explorers()}>
              <DraftsProvider member={loaded.caller.id}>
                <PauseBoard
                  initial={loaded.view}
                  mayPause={can(loaded.caller, "responder")}
                  mayPropose={can(loaded.caller, "proposer")}
                />
              </DraftsProvider>
            </ExplorersProvider>
          </WalletProvider>
        )}
      </main>
    </>
  );
}
