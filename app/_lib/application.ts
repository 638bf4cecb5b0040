import type { Db } from "@/lib/db";
import { ArmedPauses } from "@/lib/pause/armed-pauses";
import type { Senders } from "@/lib/platforms/pause/senders";
import { Metrics } from "@/lib/runtime/metrics";
import { RateLimiter } from "@/lib/runtime/rate-limit";
import { Shutdown } from "@/lib/runtime/shutdown";
import { WatcherHealth } from "@/lib/monitor/health";
import type { Poller } from "@/lib/monitor/poller";
import type { PauseLink } from "../_pause/contract";
import { sharedProbe, type DatabaseProbe } from "./database-probe";

/** All the state of the app process. Routes, pages and jobs are handed it, and pass on the parts that a service needs. */
export interface Application {
  db: Db;
  /** The connection to the pause process. */
  pause: PauseLink;
  armedPauses: ArmedPauses;
  metrics: Metrics;
  rateLimiter: RateLimiter;
  shutdown: Shutdown;
  probeDatabase: DatabaseProbe;
  watcherHealth: WatcherHealth;
  /** Null unless this process is the one that watches the chains. */
  poller: Poller | null;
}

/** Builds the app process's services, for `serve` and for the tests. It starts nothing: `startJobs` does. */
export function createApplication({
  db,
  pause,
  senders,
}: {
  db: Db;
  pause: PauseLink;
  senders: Promise<Senders>;
}): Application {
  return {
    db,
    pause,
    armedPauses: new ArmedPauses(db, senders, (snapshot) => pause.rememberSnapshot(snapshot)),
    metrics: new Metrics(),
    rateLimiter: new RateLimiter(),
    shutdown: new Shutdown(),
    probeDatabase: sharedProbe(),
    watcherHealth: new WatcherHealth(),
    poller: null,
  };
}
