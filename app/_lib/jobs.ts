import { queueJobs } from "@/lib/owners/queue";
import { readDisk } from "@/lib/db/disk";
import { repeat, type Job, type Worker } from "@/lib/db/job";
import { whileHoldingLease } from "@/lib/db/lease";
import { upkeepJob } from "@/lib/db/upkeep";
import { drillJob } from "@/lib/pause/drills";
import { log } from "@/lib/runtime/log";
import { settings } from "@/lib/runtime/settings";
import { transferJobs } from "@/lib/transfers/jobs";
import { tripwireJobs } from "@/lib/tripwire/jobs";
import { diskCheck } from "@/lib/alerts/disk";
import { heartbeatJob } from "@/lib/alerts/stored-heartbeat";
import { monitorJobs } from "@/lib/monitor/jobs";
import { startPoller } from "@/lib/monitor/poller";
import { reminderJob } from "@/lib/monitor/reminders";
import { autoExecuteJob } from "@/lib/monitor/auto-execute/job";
import type { Application } from "./application";
import { shareContacts } from "./contacts";
import { faultOf } from "./health";

const WATCHER_LEASE_SECONDS = 15;

const sessionJob = (app: Application): Job => ({
  name: "sessions",
  everyProcess: true,
  // Local changes are shared at once. This job is how a process learns of a member removed through another one.
  everySeconds: () => (settings().databaseUrl === undefined ? 30 : 1),
  run: () => shareContacts(app),
});

export const snapshotJob = ({ armedPauses, pause }: Application): Job => ({
  name: "pause-standby",
  everyProcess: true,
  everySeconds: () => 3,
  async run() {
    await armedPauses.refresh();
    await pause.sync();
  },
});

const diskJob = ({ pause }: Application): Job => ({
  name: "disk-space",
  everyProcess: true,
  everySeconds: () => 5,
  run: diskCheck(
    () => readDisk(settings().dataDir),
    (alert) => pause.alert(alert),
  ),
});

const jobsOf = (app: Application): Job[] => [
  sessionJob(app),
  snapshotJob(app),
  diskJob(app),
  heartbeatJob(() => faultOf(app)),
  drillJob(app.armedPauses),
  ...queueJobs(),
  ...transferJobs(),
  ...tripwireJobs(app.pause),
  ...monitorJobs(app.watcherHealth, app.shutdown),
  autoExecuteJob(app.armedPauses),
  reminderJob,
];

function startJob({ db, metrics }: Application, job: Job): Worker {
  const { name } = job;
  async function runOnce(): Promise<void> {
    try {
      await job.run(db);
      metrics.jobRuns.inc({ name, outcome: "ok" });
      metrics.jobSuccess.setToCurrentTime({ name });
    } catch (error) {
      metrics.jobRuns.inc({ name, outcome: "failed" });
      log.error({ error, job: name }, "A background job failed");
    }
  }
  const worker = repeat(runOnce, () => job.everySeconds());
  return { stop: () => worker.stop().finally(() => job.stop?.()) };
}

async function stopAll(workers: Worker[]): Promise<void> {
  await Promise.all(workers.map((worker) => worker.stop()));
}

function startWatching(app: Application, jobs: Job[]): Worker {
  log.info("This process is now the watcher");
  app.metrics.watcher.set(1);
  app.poller = startPoller(app.db, app.watcherHealth);
  const workers = [app.poller, ...jobs.filter((job) => !job.everyProcess).map((job) => startJob(app, job))];
  return {
    stop() {
      log.info("This process is no longer the watcher");
      app.metrics.watcher.set(0);
      app.poller = null;
      return stopAll(workers);
    },
  };
}

/** Starts the background work. Of the processes on one server, one at a time polls the chains and runs the shared jobs. */
export function startJobs(app: Application): Worker {
  const jobs = jobsOf(app);
  const start = (): Worker => startWatching(app, jobs);
  // Only one process can use the embedded database, so it need not wait for its predecessor's lease to expire.
  const alone = settings().databaseUrl === undefined;
  const workers = [
    ...[...jobs.filter((job) => job.everyProcess), ...(alone ? [upkeepJob] : [])].map((job) => startJob(app, job)),
    alone ? start() : whileHoldingLease(app.db, { name: "watcher", seconds: WATCHER_LEASE_SECONDS, start }),
  ];
  return { stop: () => stopAll(workers) };
}
