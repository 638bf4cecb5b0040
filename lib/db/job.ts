import type { Db } from "./index";

/** Work that the watching process repeats. A run may be cut off at any point, so each must be safe to repeat. */
export interface Job {
  name: string;
  /** Runs in every process, watcher or not: for what a process keeps in its own memory. */
  everyProcess?: boolean;
  /** The pause between the end of one run and the start of the next. The first run starts at once. */
  everySeconds(): number;
  run(db: Db): Promise<void>;
}
