import { setTimeout as sleep } from "node:timers/promises";

export interface WaitOptions {
  timeoutMs?: number;
}

const WAIT_MS = 30_000;
const FIRST_PAUSE_MS = 100;
const LONGEST_PAUSE_MS = 2_000;

/** Polls until there is an answer or the time is up. A failed request proves nothing, so it is retried. */
export async function poll<T>(
  look: () => Promise<T | null>,
  { timeoutMs = WAIT_MS }: WaitOptions = {},
): Promise<T | null> {
  const deadline = Date.now() + timeoutMs;
  for (let pause = FIRST_PAUSE_MS; ; pause = Math.min(pause * 2, LONGEST_PAUSE_MS)) {
    const answer = await look().catch(() => null);
    if (answer !== null || Date.now() + pause > deadline) return answer;
    await sleep(pause);
  }
}
