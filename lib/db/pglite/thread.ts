import { existsSync } from "node:fs";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import type { Worker } from "node:worker_threads";
import { messageOf } from "@/lib/ntt/problem";
import type { Engine, Reply, WorkerData } from "./protocol";

const BUILT_WORKER = "dist/cli/database-worker.js";
const FROM_SOURCE = `const { source } = require("node:worker_threads").workerData;
  const load = require("node:module").createRequire(source);
  load("tsx/cjs");
  load(source);`;
/** Making a cluster on a slow machine reports no progress for this long. */
const OPENING_SECONDS = 300;

export interface Thread {
  engine: Engine;
  /** Resolves when it takes requests, and rejects with the reason if it never will. */
  opened: Promise<void>;
  hasEnded(): boolean;
  /** Ends it at once. Resolves only when it can no longer touch its files. */
  end(): Promise<void>;
}

export interface ThreadOptions {
  /** How long a statement may neither finish nor touch a file. */
  frozenSeconds: number;
  /** Called if the thread dies after opening. Its result is the reply to every later request. */
  onLost(reason: string): Reply;
}

function spawn(data: WorkerData): Worker {
  // Not imported, or Next would try to bundle the worker's file itself.
  const { Worker: Thread } = process.getBuiltinModule("node:worker_threads");
  const here = dirname(fileURLToPath(import.meta.url));
  const source = join(/* turbopackIgnore: true */ here, "worker.ts");
  if (existsSync(source)) return new Thread(FROM_SOURCE, { eval: true, execArgv: [], workerData: { ...data, source } });
  // This code is bundled into both dist/cli and dist/server, at different depths.
  for (let folder = here; folder !== dirname(folder); folder = dirname(folder)) {
    const built = join(/* turbopackIgnore: true */ folder, BUILT_WORKER);
    if (existsSync(built)) return new Thread(built, { execArgv: [], workerData: data });
  }
  throw new Error(`${BUILT_WORKER} is missing. Build or install the console again.`);
}

/** Runs the database of a data folder on a new thread, and ends that thread if it freezes. */
export function startThread(dataDir: string, { frozenSeconds, onLost }: ThreadOptions): Thread {
  const progress = new Int32Array(new SharedArrayBuffer(4));
  const worker = spawn({ dataDir, progress });
  const waiting: ((reply: Reply) => void)[] = [];
  let [isOpen, stillSeconds, seen] = [false, 0, 0];
  let last: Reply | undefined;

  // Count ticks rather than clock time, so that a machine waking from sleep does not think its database froze.
  const watchdog = setInterval(() => {
    const now = Atomics.load(progress, 0);
    stillSeconds = waiting.length > 0 && now === seen ? stillSeconds + 1 : 0;
    seen = now;
    if (stillSeconds > (isOpen ? frozenSeconds : OPENING_SECONDS)) lose(`it was frozen for ${stillSeconds} s`);
  }, 1000).unref();

  async function end(reply: Reply = { fault: { name: "Error", message: "The database is closed." } }): Promise<void> {
    last ??= reply;
    clearInterval(watchdog);
    for (const answer of waiting.splice(0)) answer(last);
    worker.ref();
    await worker.terminate();
  }

  function lose(reason: string): void {
    if (last === undefined) void end(isOpen ? onLost(reason) : { fault: { name: "Error", message: reason } });
  }

  worker.on("error", (error) => lose(messageOf(error)));
  worker.on("exit", () => lose("its thread ended"));
  worker.on("message", (message: Reply | { crash: string }) => {
    if (last !== undefined) return;
    if ("crash" in message) return lose(message.crash);
    [isOpen, stillSeconds] = [true, 0];
    waiting.shift()?.(message);
    // An idle database does not keep a command from ending.
    if (waiting.length === 0) worker.unref();
  });

  return {
    opened: new Promise((resolve, reject) => {
      waiting.push((reply) => ("fault" in reply ? reject(new Error(reply.fault.message)) : resolve()));
    }),
    engine: (request) =>
      new Promise((resolve) => {
        if (last !== undefined) return resolve(last);
        worker.postMessage(request);
        waiting.push(resolve);
        worker.ref();
      }),
    hasEnded: () => last !== undefined,
    end: () => end(),
  };
}
