const MINUTE = 60_000;

export class RateLimiter {
  #windowStart = 0;
  readonly #counts = new Map<string, number>();

  /** Counts one use of `key`, and says whether it is within its allowance for this minute. */
  allows(key: string, { perMinute }: { perMinute: number }): boolean {
    if (Math.abs(Date.now() - this.#windowStart) >= MINUTE) {
      this.#windowStart = Date.now();
      this.#counts.clear();
    }
    const count = (this.#counts.get(key) ?? 0) + 1;
    this.#counts.set(key, count);
    return count <= perMinute;
  }
}
