"use client";

import { Import } from "lucide-react";
import type { ReactNode } from "react";
import { Button } from "@/components/kit";

/** The import form listens for it. Its `detail` is the transaction's text. */
export const IMPORT_EVENT = "ntt-console:import";

/** Hands a queued transaction to the import form on the same page. */
export function ImportLink({ text, what }: { text: string; what: string }): ReactNode {
  return (
    <span className="ml-auto">
      <Button
        size="sm"
        icon={Import}
        aria-label={`Import ${what}`}
        onClick={() => window.dispatchEvent(new CustomEvent(IMPORT_EVENT, { detail: text }))}
      >
        Import
      </Button>
    </span>
  );
}
