"use client";

import clsx from "clsx";
import Link from "next/link";
import { usePathname } from "next/navigation";
import type { ReactNode } from "react";

export interface Tab {
  href: string;
  label: string;
  count?: number;
  /** Defaults to whether `href` is the current path. Set it for tabs that differ by query. */
  current?: boolean;
}

/** Tabs that are links, so each has an address and the back button works. */
export function Tabs({ label, tabs }: { label: string; tabs: Tab[] }): ReactNode {
  const path = usePathname();
  return (
    <nav aria-label={label} className="flex gap-1 overflow-x-auto shadow-[inset_0_-1px_var(--color-line)]">
      {tabs.map(({ href, label, count, current = href === path }) => (
        <Link
          key={href}
          href={href}
          aria-current={current ? "page" : undefined}
          className={clsx(
            "flex h-10 items-center gap-1.5 border-b-2 px-2.5 text-sm font-medium whitespace-nowrap -outline-offset-2",
            current ? "border-ink" : "border-transparent text-muted hover:text-ink",
          )}
        >
          {label}
          {count !== undefined && <span className="rounded-full bg-sunken px-1.5 text-xs tabular-nums">{count}</span>}
        </Link>
      ))}
    </nav>
  );
}
