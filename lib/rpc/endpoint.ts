import { singleton } from "@/lib/runtime/singleton";

/** What has been learnt of one RPC address. */
export interface Health {
  /** Until then, the other addresses go first. */
  avoidUntil: number;
  /** Until then, the provider has asked not to be called. */
  quietUntil: number;
  failures: number;
  lastFault: string;
  maxBatch: number;
}

const MAX_BATCH = 50;
/** A provider's limits may have been raised, or misread from a passing fault. */
const REMEMBERED_MS = 30 * 60_000;

export function freshHealth(): Health {
  return { avoidUntil: 0, quietUntil: 0, failures: 0, lastFault: "gave no answer", maxBatch: MAX_BATCH };
}

/** An address's health, shared by this process's clients, so that each poll does not wait on the same dead provider. */
export function rememberedHealth(url: string): Health {
  const memory = singleton("rpc-health", () => ({ until: 0, byUrl: new Map<string, Health>() }));
  if (Date.now() >= memory.until) Object.assign(memory, { until: Date.now() + REMEMBERED_MS, byUrl: new Map() });
  const health = memory.byUrl.get(url) ?? freshHealth();
  memory.byUrl.set(url, health);
  return health;
}
