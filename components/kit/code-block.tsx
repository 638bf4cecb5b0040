import type { ReactNode } from "react";
import { CopyButton } from "./copy-button";

/** Bytes, a hash or a command: whole, wrapped, and ready to copy. `label` names it for screen readers. */
export function CodeBlock({ text, label }: { text: string; label: string }): ReactNode {
  return (
    <div className="flex items-start gap-1 rounded-md border bg-canvas p-1">
      <pre
        role="group"
        aria-label={label}
        tabIndex={0}
        className="max-h-80 min-w-0 flex-1 overflow-y-auto px-1.5 py-1 text-xs break-all whitespace-pre-wrap"
      >
        {text}
      </pre>
      <CopyButton text={text} label={`Copy ${label}`} />
    </div>
  );
}
