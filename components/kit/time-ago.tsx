"use client";

import { useSyncExternalStore, type ReactNode } from "react";

const units = [
  ["year", 31_536_000],
  ["month", 2_592_000],
  ["day", 86_400],
  ["hour", 3600],
  ["minute", 60],
  ["second", 1],
] as const;

const words = new Intl.RelativeTimeFormat("en");

function relative(time: number): string {
  const seconds = (time - Date.now()) / 1000;
  const unit = units.find(([, length]) => Math.abs(seconds) >= length);
  if (unit === undefined || (seconds < 0 && seconds > -10)) return "just now";
  return words.format(Math.trunc(seconds / unit[1]), unit[0]);
}

function everySecond(tick: () => void): () => void {
  const timer = setInterval(tick, 1000);
  return () => clearInterval(timer);
}

/** "5 minutes ago" or "in 2 hours", kept current, with the exact time on hover. A number is in milliseconds. */
export function TimeAgo({ time, className }: { time: Date | string | number; className?: string }): ReactNode {
  const date = new Date(time);
  const read = (): string => relative(date.getTime());
  const text = useSyncExternalStore(everySecond, read, read);
  const iso = date.toISOString();
  return (
    <time
      dateTime={iso}
      title={`${iso.slice(0, 10)} ${iso.slice(11, 19)} UTC`}
      className={className}
      suppressHydrationWarning
    >
      {text}
    </time>
  );
}
