"use client";

import { WifiOff } from "lucide-react";
import { useRouter } from "next/navigation";
import { useEffect, useState, useTransition, type ReactNode } from "react";
import { Notice } from "./notice";
import { TimeAgo } from "./time-ago";

/** A failed refresh makes Next reload into the browser's error page, so ask for something small first. */
async function reachable(): Promise<boolean> {
  try {
    return (await fetch("/icon.svg", { method: "HEAD", cache: "no-store", signal: AbortSignal.timeout(5000) })).ok;
  } catch {
    return false;
  }
}

/** Refreshes the page's server data while the tab is visible, and says so when it cannot. */
export function LiveRefresh({ seconds = 4 }: { seconds?: number }): ReactNode {
  const router = useRouter();
  const [refreshing, startRefresh] = useTransition();
  const [lostAt, setLostAt] = useState<number | null>(null);

  useEffect(() => {
    if (refreshing) return;
    let stopped = false;
    async function refresh(): Promise<void> {
      if (document.hidden) return;
      const up = await reachable();
      if (stopped) return;
      const now = Date.now();
      setLostAt((earlier) => (up ? null : (earlier ?? now)));
      if (up) startRefresh(() => router.refresh());
    }
    const timer = setInterval(refresh, seconds * 1000);
    document.addEventListener("visibilitychange", refresh);
    return () => {
      stopped = true;
      clearInterval(timer);
      document.removeEventListener("visibilitychange", refresh);
    };
  }, [router, seconds, refreshing]);

  if (lostAt === null) return null;
  return (
    <Notice
      tone="warn"
      icon={WifiOff}
      role="alert"
      title="The console cannot be reached"
      className="fixed inset-x-4 bottom-4 z-40 mx-auto max-w-md shadow-lg"
    >
      Contact was lost{" "}
      <span aria-live="off">
        <TimeAgo time={lostAt} />
      </span>
      , so this page may be out of date. It will catch up by itself.
    </Notice>
  );
}
