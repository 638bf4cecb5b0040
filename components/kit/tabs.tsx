"use client";

import clsx from "clsx";
import Link from "next/link";
import { usePathname } from "next/navigation";
import type { ReactNode } from "react";

export interface Tab {
  href: string;
  label: string;
  count?: number;
}

/** Tabs that are links, so each has a URL and the back button works. */
export function Tabs({ label, tabs }: { label: string; tabs: Tab[] }): ReactNode {
  const path = `${usePathname()}/`;
  // A page below a tab belongs to it, and each tab is below the first.
  const current = tabs.findLast(({ href }) => path.startsWith(`${href}/`))?.href;
  return (
    <nav aria-label={label} className="flex flex-wrap gap-x-1 shadow-[inset_0_-1px_var(--color-line)]">
      {tabs.map(({ href, label, count }) => (
        <Link
          key={href}
          href={href}
          aria-current={href === current ? "page" : undefined}
          className={clsx(
            "flex h-10 items-center gap-1.5 border-b-2 px-2.5 text-sm font-medium whitespace-nowrap -outline-offset-2",
            href === current ? "border-ink" : "border-transparent text-muted hover:text-ink",
          )}
        >
          {label}
          {count !== undefined && <span className="rounded-full bg-sunken px-1.5 text-xs tabular-nums">{count}</span>}
        </Link>
      ))}
    </nav>
  );
}
