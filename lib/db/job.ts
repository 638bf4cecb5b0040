import { setTimeout as sleep } from "node:timers/promises";
import type { Db } from "./index";

/** Work that the watching process repeats. A run may be cut off at any point, so each must be safe to repeat. */
export interface Job {
  name: string;
  /** Runs in every process, watcher or not: for what a process keeps in its own memory. */
  everyProcess?: boolean;
  /** The pause between the end of one run and the start of the next. The first run starts at once. */
  everySeconds(): number;
  run(db: Db): Promise<void>;
  /** Ends whatever its runs have left going. It may be run again afterwards. */
  stop?(): void;
}

export interface Worker {
  stop(): Promise<void>;
}

/** Runs `work`, which must not throw, now and again after each pause until it is stopped. */
export function repeat(work: (signal: AbortSignal) => Promise<void>, pauseSeconds: () => number): Worker {
  const stopper = new AbortController();
  const { signal } = stopper;
  const running = (async () => {
    while (!signal.aborted) {
      await work(signal);
      await sleep(pauseSeconds() * 1000, undefined, { signal }).catch(() => undefined);
    }
  })();
  return {
    stop() {
      stopper.abort();
      return running;
    },
  };
}
