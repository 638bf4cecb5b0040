import type { ReactNode } from "react";
import { demoInfo } from "@/lib/runtime/demo";

export function StandInNotice(): ReactNode {
  if (demoInfo()?.solanaEngine !== "stand-in") return null;
  return (
    <p className="text-xs text-muted">
      Solana is the stand-in in this demo: it holds seeded transfers, and cannot release or redeem them.
    </p>
  );
}
