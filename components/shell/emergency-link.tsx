import { OctagonPause } from "lucide-react";
import type { ReactNode } from "react";
import { buttonClass } from "@/components/kit";

/** A plain anchor, so that it works when this page's JavaScript does not. */
export function EmergencyLink(): ReactNode {
  return (
    <a href="/emergency" className={buttonClass({ variant: "danger-outline" })}>
      <OctagonPause aria-hidden className="size-4" />
      Emergency pause
    </a>
  );
}
