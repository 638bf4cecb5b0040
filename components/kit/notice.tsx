import clsx from "clsx";
import type { LucideIcon } from "lucide-react";
import type { ReactNode } from "react";
import { tones, type Tone } from "./tone";

interface NoticeProps {
  tone?: Tone;
  icon?: LucideIcon;
  title?: ReactNode;
  actions?: ReactNode;
  /** Set it on a notice that appears in answer to something, so that screen readers announce it. */
  role?: "alert" | "status";
  className?: string;
  children?: ReactNode;
}

export function Notice({ tone = "info", icon, title, actions, role, className, children }: NoticeProps): ReactNode {
  const Icon = icon ?? tones[tone].icon;
  return (
    <div
      role={role}
      className={clsx(
        "flex flex-wrap items-center gap-x-4 gap-y-2 rounded-lg border px-3 py-2.5 text-sm",
        tones[tone].fill,
        className,
      )}
    >
      <div className="flex min-w-0 flex-1 basis-64 gap-2.5">
        <Icon aria-hidden className={clsx("mt-0.5 size-4 shrink-0", tones[tone].text)} />
        <div className="min-w-0 flex-1 space-y-0.5 wrap-anywhere">
          {title && <p className={clsx("font-semibold", tone !== "neutral" && tones[tone].text)}>{title}</p>}
          {children && <div>{children}</div>}
        </div>
      </div>
      {actions && <div className="flex flex-wrap items-center gap-2">{actions}</div>}
    </div>
  );
}
