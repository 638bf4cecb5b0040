import type { ReactNode } from "react";
import { EmergencyLink } from "./emergency-link";
import { Logo } from "./logo";

/** The frame of a page outside the console's shell: one narrow column, with the pause still in reach. */
export function BarePage({ children }: { children: ReactNode }): ReactNode {
  return (
    <div className="flex min-h-dvh flex-col">
      <header className="mx-auto flex h-13 w-full max-w-7xl items-center justify-between px-4 sm:px-6">
        <a href="/" className="flex items-center gap-2 rounded-md font-semibold tracking-tight">
          <Logo />
          NTT Console
        </a>
        <EmergencyLink />
      </header>
      <main className="mx-auto w-full max-w-md flex-1 space-y-5 px-4 pt-[8vh] pb-16">{children}</main>
    </div>
  );
}
