// The entry of the pause process. It owns the listening socket and the pause, and runs all else in a child process.
import { createServer } from "node:http";
import { setTimeout as sleep } from "node:timers/promises";
import { parseSenders } from "@/lib/platforms/pause/senders";
import { within } from "@/lib/runtime/clock";
import { log } from "@/lib/runtime/log";
import { listen } from "@/lib/runtime/port";
import { preloadKey } from "@/lib/runtime/secrets";
import { consoleUrl, parseSettings, settings } from "@/lib/runtime/settings";
import { Shutdown } from "@/lib/runtime/shutdown";
import { createPauseHost, type PauseHost } from "./host";
import { listener } from "./http";
import { watchForOutages } from "./outage-alert";
import { Supervisor } from "./supervisor";

// Together these stay under Docker's ten-second stop timeout. Being cut off loses nothing: each step is atomic.
const WORK_GRACE_MS = 7000;
const CLOSE_GRACE_MS = 1500;
const KILL_GRACE_MS = 500;
/** Time for a response to be written to its socket after its handler returns. */
const FLUSH_MS = 100;

async function shutDown(host: PauseHost, supervisor: Supervisor): Promise<void> {
  const { shutdown } = host;
  if (shutdown.stopping) return;
  log.info("Shutting down");
  host.guards.stop();
  const { app, port } = supervisor;
  const ownWork = shutdown
    .drain()
    .then(host.flush)
    .then(() => shutdown.drain());
  const finished = await within(WORK_GRACE_MS, Promise.allSettled([ownWork, port && app.drain()]));
  if (finished === undefined) log.warn("Stopping with work unfinished");
  await within(CLOSE_GRACE_MS, Promise.allSettled([port && app.closeDatabase(), sleep(FLUSH_MS)]));
  await within(KILL_GRACE_MS, supervisor.kill());
  process.exit(0);
}

/** A fault in one request or one chain, or a log on a full disk, must not end the process that holds the pause. */
function surviveFaults(): void {
  for (const stream of [process.stdout, process.stderr])
    stream.removeAllListeners("error").on("error", () => undefined);
  process.on("uncaughtException", (error) => log.error({ error }, "The pause process met an unexpected error"));
}

/** Runs the console until a signal ends it. One whose app cannot start exits, once the app has said why. */
export async function runConsole(): Promise<void> {
  // Longer than a proxy keeps an idle connection, so that a press is never sent down one that is just closing.
  const server = createServer({ keepAliveTimeout: 75_000 });
  // Set the port before the settings are first cached, since links are built from it.
  process.env.NTT_CONSOLE_PORT = `${await listen(server, parseSettings(process.env))}`;
  const supervisor = new Supervisor();
  const host = createPauseHost(supervisor.app, {
    dataDir: settings().dataDir,
    senders: parseSenders(process.env),
    shutdown: new Shutdown(),
  });
  const starting = supervisor.start(host);
  server.on("request", listener(host, supervisor, starting));
  // Not `once`: a terminal and a parent process may each send the signal, and the second would kill.
  for (const signal of ["SIGINT", "SIGTERM"] as const) process.on(signal, () => void shutDown(host, supervisor));

  const started = await starting.catch((error: unknown) =>
    log.error({ error }, "The app process could not be started"),
  );
  if (host.shutdown.stopping) return;
  if (!started) process.exit(2);
  surviveFaults();
  preloadKey();
  void watchForOutages(host, () => supervisor.port);
  if (started.setupLink !== null) {
    console.log(`Open this link once to become the first admin:\n\n  ${started.setupLink}\n`);
  }
  console.log(`ready: NTT Console is at ${consoleUrl()}`);
}
