import { fork, type ChildProcess } from "node:child_process";
import { once } from "node:events";
import { getPriority, setPriority } from "node:os";
import { setTimeout as sleep } from "node:timers/promises";
import { log } from "@/lib/runtime/log";
import { claimPort } from "@/lib/runtime/port";
import { connectRemote, proxyOf } from "@/lib/runtime/remote";
import type { AppProcess, PauseLink, PauseProcess } from "./contract";
import { APP_HOST, APP_KEEP_ALIVE_MS } from "./forward";
import type { PauseHost } from "./host";

const FIRST_RESTART_MS = 500;
const LONGEST_RESTART_MS = 15_000;
/** When both want one core, this gives the pause three times the app's share. */
const APP_NICENESS = 5;

/** Runs the app in a child process, and starts it again if it dies, since this process must outlive any fault there. */
export class Supervisor {
  #child: { process: ChildProcess; remote: AppProcess; exited: Promise<unknown> } | null = null;
  /** Where the app listens, while it is ready. */
  port: number | null = null;
  /** Whichever process is the app at the time of each call. */
  readonly app = proxyOf<AppProcess>(async (method, args) => {
    if (this.#child === null) throw new Error("The app process is not running.");
    return Reflect.apply(this.#child.remote[method], undefined, args);
  });

  /** Resolves when the app is first ready, with its setup link if any, or with null if it ends before that. */
  start({ link, shutdown }: PauseHost): Promise<{ setupLink: string | null } | null> {
    return new Promise((resolve, reject) => {
      let wait: number | null = null;
      const keepRunning = async (): Promise<void> => {
        while (!shutdown.stopping) {
          const ended = await this.#run(link, (setupLink) => {
            wait = FIRST_RESTART_MS;
            resolve({ setupLink });
          }).catch((error: unknown) => (wait === null ? Promise.reject(error) : { error }));
          if (wait === null || shutdown.stopping) break;
          log.error(ended, "The app process has ended, and will be started again. The pause still works");
          await sleep(wait);
          wait = Math.min(2 * wait, LONGEST_RESTART_MS);
        }
        resolve(null);
      };
      keepRunning().catch(reject);
    });
  }

  /** Resolves once the app is gone, and has so let go of the data folder. */
  async kill(): Promise<void> {
    this.#child?.process.kill("SIGKILL");
    await this.#child?.exited;
  }

  async #run(link: PauseLink, onReady: (setupLink: string | null) => void): Promise<object> {
    const port = await claimPort(APP_HOST, 0);
    const child = fork(new URL("./app-process.js", import.meta.url), [`${process.pid}`], {
      env: { ...process.env, HOSTNAME: APP_HOST, PORT: `${port}`, KEEP_ALIVE_TIMEOUT: `${APP_KEEP_ALIVE_MS}` },
      // Next's banner would name the app's own port, which nobody should use.
      stdio: ["ignore", "ignore", "inherit", "ipc"],
      serialization: "advanced",
    });
    try {
      if (child.pid !== undefined) setPriority(child.pid, Math.min(getPriority() + APP_NICENESS, 19));
    } catch (error) {
      log.warn({ error }, "Could not lower the app process's priority");
    }
    const ready: PauseProcess["ready"] = async (setupLink) => {
      this.port = port;
      onReady(setupLink);
    };
    const exited = once(child, "exit");
    this.#child = { process: child, remote: connectRemote<AppProcess>(child, { ...link, ready }), exited };
    try {
      const [code, signal] = (await exited) as [number | null, string | null];
      return { code, signal };
    } finally {
      this.#child = this.port = null;
    }
  }
}
