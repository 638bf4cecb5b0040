import type { ReactNode } from "react";
import type { PeerChain } from "@/lib/ntt/chains";
import { demoInfo } from "@/lib/runtime/demo";

/** With `chains`, it shows only where the demo's stand-in is one of them. */
export function StandInNotice({ chains }: { chains?: (PeerChain | null)[] }): ReactNode {
  const chain = demoInfo()?.standIn;
  if (!chain || chains?.includes(chain) === false) return null;
  return (
    <p className="text-xs text-muted">
      {chain} is the stand-in in this demo: it holds seeded transfers, and cannot release or redeem them.
    </p>
  );
}
