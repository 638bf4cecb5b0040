import { setTimeout as sleep } from "node:timers/promises";
import type { Endpoint, EndpointMemory } from "./endpoint";
import { endpointLimit, learnLimit } from "./limits";
import { addToTally } from "./tally";

type Sent = EndpointMemory["recent"][number];

/** A little over a second, since calls do not arrive as evenly as they leave. */
const WINDOW_MS = 1_100;
/** The share of a provider's rate limit that ordinary work may use. The rest is kept for an emergency pause. */
const SHARE = 0.7;
/** Throttling below this many calls a second suggests a spent quota or a shared key, rather than a rate limit. */
const LOWEST_RATE = 4;

function lastSecond({ memory }: Endpoint): Sent[] {
  const since = performance.now() - WINDOW_MS;
  return (memory.recent = memory.recent.filter(({ at }) => at > since));
}

const total = (batches: Sent[], key: "calls" | "throttled"): number => batches.reduce((sum, b) => sum + b[key], 0);

/** The calls a second that work other than a pause may send. */
export const paceOf = (endpoint: Endpoint): number => Math.ceil(endpointLimit(endpoint, "callsPerSecond") * SHARE);

/** Counts a batch that is about to go. */
export function countCalls(endpoint: Endpoint, calls: number): Sent {
  const sent = { at: performance.now(), calls, throttled: 0 };
  lastSecond(endpoint).push(sent);
  endpoint.memory.calls += calls;
  addToTally(endpoint.memory, calls);
  return sent;
}

/** Waits until a batch fits the endpoint's pace, and counts it. */
export async function pace(endpoint: Endpoint, calls: number, signal: AbortSignal): Promise<Sent> {
  for (;;) {
    const recent = lastSecond(endpoint);
    const [oldest] = recent;
    if (oldest === undefined || total(recent, "calls") + calls <= paceOf(endpoint)) return countCalls(endpoint, calls);
    await sleep(oldest.at + WINDOW_MS - performance.now() + 1, undefined, { signal });
  }
}

/** Learns the provider's rate from how much of the last second it let through. */
export function recordThrottling(endpoint: Endpoint, sent: Sent, throttled: number): void {
  sent.throttled = throttled;
  const recent = lastSecond(endpoint);
  const calls = total(recent, "calls");
  if (calls <= LOWEST_RATE) return;
  // Some providers refuse a whole batch when it exceeds their rate limit.
  const passed = calls - total(recent, "throttled") || Math.floor(calls / 2);
  learnLimit(endpoint, "callsPerSecond", Math.max(passed, LOWEST_RATE));
}
