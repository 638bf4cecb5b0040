"use client";

import { useRouter } from "next/navigation";
import { useEffect } from "react";

const shown = new Set<string>();

/** Back and Forward show a page as it once was. This renders it afresh then. `rendering` is new with each rendering. */
export function RefreshOnReturn({ rendering }: { rendering: string }): null {
  const router = useRouter();
  useEffect(() => {
    if (shown.has(rendering)) router.refresh();
    shown.add(rendering);
    const onShow = ({ persisted }: PageTransitionEvent): void => void (persisted && router.refresh());
    addEventListener("pageshow", onShow);
    return () => removeEventListener("pageshow", onShow);
  }, [router, rendering]);
  return null;
}
