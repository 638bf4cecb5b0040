"use client";

import { Check, Copy, X } from "lucide-react";
import { useEffect, useState, type ReactNode } from "react";
import { BareButton } from "./bare-button";

/** The classes of a small icon that acts on the text before it. */
export const inlineIconClass =
  "relative inline-grid size-6 shrink-0 place-items-center rounded-sm align-middle text-muted hover:bg-sunken hover:text-ink";

const outcomes = {
  idle: { icon: Copy, text: "" },
  copied: { icon: Check, text: "Copied" },
  failed: { icon: X, text: "The browser refused to copy. Select the text instead." },
};

export function CopyButton({ text, label }: { text: string; label: string }): ReactNode {
  const [outcome, setOutcome] = useState<keyof typeof outcomes>("idle");
  useEffect(() => {
    if (outcome === "idle") return;
    const timer = setTimeout(() => setOutcome("idle"), 2000);
    return () => clearTimeout(timer);
  }, [outcome]);

  async function copy(): Promise<void> {
    try {
      await navigator.clipboard.writeText(text);
      setOutcome("copied");
    } catch {
      setOutcome("failed");
    }
  }

  const { icon: Icon, text: said } = outcomes[outcome];
  return (
    <BareButton aria-label={label} title={said || label} onClick={copy} className={inlineIconClass}>
      <Icon aria-hidden className="size-3.5" />
      <span aria-live="polite" className="sr-only">
        {said}
      </span>
    </BareButton>
  );
}
