import clsx from "clsx";
import type { LucideIcon } from "lucide-react";
import type { ReactNode } from "react";
import { tones, type Tone } from "./tone";

interface BadgeProps {
  tone?: Tone;
  /** Defaults to the tone's own. A neutral badge has none. */
  icon?: LucideIcon;
  title?: string;
  className?: string;
  children: ReactNode;
}

export function Badge({ tone = "neutral", icon, title, className, children }: BadgeProps): ReactNode {
  const Icon = icon ?? (tone === "neutral" ? undefined : tones[tone].icon);
  return (
    <span
      title={title}
      className={clsx(
        "inline-flex h-5 shrink-0 items-center gap-1 rounded-md border px-1.5 align-middle text-xs font-medium whitespace-nowrap",
        tones[tone].fill,
        tones[tone].text,
        className,
      )}
    >
      {Icon && <Icon aria-hidden className="size-3 shrink-0" strokeWidth={2.25} />}
      {children}
    </span>
  );
}
