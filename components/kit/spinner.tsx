import clsx from "clsx";
import { LoaderCircle } from "lucide-react";
import type { ReactNode } from "react";

/** With a `label` it announces itself; without one it is decoration beside text that does. */
export function Spinner({ label, className }: { label?: string; className?: string }): ReactNode {
  const icon = <LoaderCircle aria-hidden className={clsx("shrink-0 animate-spin", className ?? "size-4")} />;
  if (label === undefined) return icon;
  return (
    <span role="status" className="inline-flex items-center gap-2 text-sm text-muted">
      {icon}
      {label}
    </span>
  );
}
