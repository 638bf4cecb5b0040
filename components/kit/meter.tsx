import clsx from "clsx";
import type { ReactNode } from "react";
import { tones, type Tone } from "./tone";

interface MeterProps {
  /** From 0 to 1. */
  value: number;
  label: string;
  tone?: Tone;
  className?: string;
}

/** A thin bar. Show the figure in words beside it. */
export function Meter({ value, label, tone = "accent", className }: MeterProps): ReactNode {
  const percent = Math.min(1, Math.max(0, value || 0)) * 100;
  return (
    <span
      role="meter"
      aria-label={label}
      aria-valuemin={0}
      aria-valuemax={100}
      aria-valuenow={Math.round(percent)}
      className={clsx("block h-1.5 overflow-hidden rounded-full bg-line", tones[tone].text, className)}
    >
      <span className="block h-full rounded-full bg-current" style={{ width: `${percent}%` }} />
    </span>
  );
}
