import { rpcReason } from "@/lib/rpc/reason";
import { log } from "@/lib/runtime/log";

/** A question that is asked until it has an answer. */
export interface Case<About> {
  about: About;
  /** Cases in one lane wait for each other, so that one chain or one endpoint cannot hold up the rest. */
  lane: string;
  /** Resolves to null once it is answered, and otherwise to a sentence that says why it is not. */
  attempt(since: number): Promise<string | null>;
  since: number;
  /** Why the last attempt gave no answer. */
  reason: string | null;
}

interface Entry<About> extends Case<About> {
  dueAt: number;
  isRunning: boolean;
}

const AT_ONCE = 8;
/** A source chain gets its next block within this time, so a young case is retried briskly. */
const YOUNG_MS = 15_000;
const OLD_MS = 3_600_000;
const WAIT_MS = { least: 200, most: 60_000, old: 600_000 };

function waitMs(age: number): number {
  if (age > OLD_MS) return WAIT_MS.old;
  return Math.min(Math.max(age / (age < YOUNG_MS ? 10 : 3), WAIT_MS.least), WAIT_MS.most);
}

export function reasonOf(error: unknown): string {
  const reason = rpcReason(error);
  if (reason === null) log.error({ error }, "The tripwire met an unexpected error");
  return reason ?? "See the log.";
}

/** Open questions, each retried less often as it ages. */
export class Cases<About> {
  readonly #open = new Map<string, Entry<About>>();
  readonly #signal: AbortSignal;
  #timer: NodeJS.Timeout | undefined;
  #isQueued = false;

  constructor(signal: AbortSignal) {
    this.#signal = signal;
    signal.addEventListener("abort", () => clearTimeout(this.#timer));
  }

  get(key: string): Case<About> | undefined {
    return this.#open.get(key);
  }

  all(): Case<About>[] {
    return [...this.#open.values()];
  }

  /** Does nothing where the key is open already. */
  open(
    key: string,
    { since = Date.now(), ...given }: Omit<Case<About>, "reason" | "since"> & { since?: number },
  ): void {
    if (this.#open.has(key)) return;
    this.#open.set(key, { ...given, since, reason: null, dueAt: 0, isRunning: false });
    this.#soon();
  }

  #soon(): void {
    if (this.#isQueued) return;
    this.#isQueued = true;
    queueMicrotask(() => this.#startDue());
  }

  #startDue(): void {
    this.#isQueued = false;
    clearTimeout(this.#timer);
    if (this.#signal.aborted) return;
    const now = Date.now();
    const running = new Map<string, number>();
    let nextAt = Infinity;
    // Those under way are counted first. Then come new cases, ahead of any backlog that cannot be answered.
    const rank = (entry: Entry<About>): number => (entry.isRunning ? -1 : entry.dueAt);
    for (const [key, entry] of [...this.#open].sort(([, a], [, b]) => rank(a) - rank(b))) {
      const count = running.get(entry.lane) ?? 0;
      if (!entry.isRunning && entry.dueAt > now) nextAt = Math.min(nextAt, entry.dueAt);
      else if (entry.isRunning || count < AT_ONCE) {
        running.set(entry.lane, count + 1);
        if (!entry.isRunning) void this.#run(key, entry);
      }
    }
    if (nextAt < Infinity) this.#timer = setTimeout(() => this.#startDue(), nextAt - now).unref();
  }

  async #run(key: string, entry: Entry<About>): Promise<void> {
    entry.isRunning = true;
    entry.reason = await entry.attempt(entry.since).catch((error) => (this.#signal.aborted ? null : reasonOf(error)));
    entry.isRunning = false;
    entry.dueAt = Date.now() + waitMs(Date.now() - entry.since);
    if (entry.reason === null && this.#open.get(key) === entry) this.#open.delete(key);
    this.#soon();
  }
}
