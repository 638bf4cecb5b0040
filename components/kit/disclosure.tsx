import { ChevronRight } from "lucide-react";
import type { ReactNode } from "react";

interface DisclosureProps {
  summary: ReactNode;
  defaultOpen?: boolean;
  className?: string;
  /** Also called for one that was opened before the page's script had loaded. */
  onOpen?(): void;
  children: ReactNode;
}

/** Keeps detail, such as raw bytes, one click away. It needs no JavaScript. */
export function Disclosure({ summary, defaultOpen, className, onOpen, children }: DisclosureProps): ReactNode {
  const notice = onOpen && ((details: HTMLDetailsElement | null): void => void (details?.open && onOpen()));
  return (
    <details
      ref={notice}
      open={defaultOpen}
      onToggle={notice && ((event) => notice(event.currentTarget))}
      className={className}
    >
      <summary className="flex min-h-6 w-fit list-none items-center gap-1 rounded-sm text-sm text-muted select-none hover:text-ink [&::-webkit-details-marker]:hidden">
        <ChevronRight aria-hidden className="size-3.5 shrink-0 transition-transform [[open]>summary>&]:rotate-90" />
        {summary}
      </summary>
      <div className="mt-2">{children}</div>
    </details>
  );
}
