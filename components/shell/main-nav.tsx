"use client";

import clsx from "clsx";
import Link from "next/link";
import { usePathname } from "next/navigation";
import type { ReactNode } from "react";

const pages = [
  { href: "/", label: "Overview", covers: /^\/($|tokens)/ },
  { href: "/proposals", label: "Proposals", covers: /^\/proposals/ },
  { href: "/incidents", label: "Incidents", covers: /^\/incidents/ },
  { href: "/audit", label: "Audit log", covers: /^\/audit/ },
  { href: "/settings", label: "Settings", covers: /^\/settings/ },
];

/** `waiting` counts the proposals that wait for this member's signature. */
export function MainNav({ waiting, className }: { waiting: number; className?: string }): ReactNode {
  const path = usePathname();
  return (
    <nav aria-label="Main" className={clsx("flex overflow-x-auto sm:gap-0.5", className)}>
      {pages.map(({ href, label, covers }) => (
        <Link
          key={href}
          href={href}
          aria-current={covers.test(path) ? "page" : undefined}
          className="flex h-8 items-center justify-center rounded-md px-0.5 text-sm font-medium whitespace-nowrap text-muted -outline-offset-2 hover:text-ink aria-[current]:bg-sunken aria-[current]:text-ink aria-[current]:ring aria-[current]:ring-line aria-[current]:ring-inset max-md:flex-auto sm:px-2.5"
        >
          {label}
          {href === "/proposals" && waiting > 0 && (
            <span className="relative ml-1 rounded-full bg-ink px-1.5 text-xs text-surface tabular-nums">
              <span className="sr-only">, waiting for your signature: </span>
              {waiting}
            </span>
          )}
        </Link>
      ))}
    </nav>
  );
}
