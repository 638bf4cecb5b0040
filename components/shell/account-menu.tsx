"use client";

import { ChevronDown, LogOut } from "lucide-react";
import type { ReactNode } from "react";
import { AddressView, api, Button, ProblemList, useAction } from "@/components/kit";
import { platformLabel, useWallets } from "@/components/wallet";
import { platformNames } from "@/lib/platforms/registry";
import type { Theme } from "./theme";
import { ThemeSwitch } from "./theme-switch";

interface AccountMenuProps {
  name: string;
  roles: readonly string[];
  theme: Theme;
}

/** The signed-in member, with the wallets connected in this browser. */
export function AccountMenu({ name, roles, theme }: AccountMenuProps): ReactNode {
  const { accounts, connect, disconnect } = useWallets();
  const { run, busy, problems } = useAction();

  async function signOut(): Promise<void> {
    await api("POST", "/api/auth/sign-out", {});
    platformNames().forEach(disconnect);
    location.assign("/sign-in");
  }

  return (
    <>
      <button
        type="button"
        popoverTarget="account-menu"
        aria-label={`Account: ${name}`}
        className="flex h-9 min-w-0 items-center gap-1.5 rounded-md px-1.5 text-sm font-medium hover:bg-sunken"
      >
        <span
          aria-hidden
          data-initial={[...name][0]}
          className="grid size-6 shrink-0 place-items-center rounded-full border border-accent-line bg-accent-soft text-xs text-accent uppercase before:content-[attr(data-initial)]"
        />
        <span className="max-w-36 truncate max-sm:hidden">{name}</span>
        <ChevronDown aria-hidden className="size-3.5 shrink-0 text-muted" />
      </button>
      <div
        id="account-menu"
        popover="auto"
        className="inset-auto top-12 right-[max(1rem,calc(50%-38.5rem))] w-80 max-w-[calc(100%-2rem)] divide-y rounded-lg border bg-surface text-sm text-ink shadow-xl"
      >
        <div className="px-4 py-3">
          <p className="truncate font-semibold">{name}</p>
          <p className="text-muted first-letter:uppercase">{roles.join(", ")}</p>
        </div>
        <ul aria-label="Connected wallets" className="space-y-2.5 px-4 py-3">
          {platformNames().map((platform) => {
            const account = accounts.find((candidate) => candidate.platform === platform);
            const verb = account ? "Disconnect" : "Connect";
            return (
              <li key={platform} className="flex items-center justify-between gap-3">
                <div className="min-w-0">
                  <p className="truncate text-xs text-muted">
                    {platformLabel(platform)} wallet{account && ` · ${account.walletName}`}
                  </p>
                  {account ? <AddressView address={account.address} label={null} /> : <p>Not connected</p>}
                </div>
                <Button
                  size="sm"
                  aria-label={`${verb} ${platformLabel(platform)} wallet`}
                  onClick={() => (account ? disconnect(platform) : run(() => connect(platform), { refresh: false }))}
                >
                  {verb}
                </Button>
              </li>
            );
          })}
        </ul>
        <div className="space-y-2 px-4 py-2.5">
          <ProblemList problems={problems} />
          <div className="flex items-center justify-between">
            <ThemeSwitch initial={theme} />
            <Button
              variant="ghost"
              icon={LogOut}
              disabled={busy}
              onClick={() => run(signOut, { refresh: false })}
              className="-mr-2"
            >
              Sign out
            </Button>
          </div>
        </div>
      </div>
    </>
  );
}
