import { singleton } from "./singleton";

const MINUTE = 60_000;

/** Counts one use of `key`, and says whether it is within its allowance for this minute, in this process. */
export function withinRate(key: string, { perMinute }: { perMinute: number }): boolean {
  const window = singleton("rate-limit", () => ({ start: 0, counts: new Map<string, number>() }));
  if (Math.abs(Date.now() - window.start) >= MINUTE) {
    window.start = Date.now();
    window.counts.clear();
  }
  const count = (window.counts.get(key) ?? 0) + 1;
  window.counts.set(key, count);
  return count <= perMinute;
}
