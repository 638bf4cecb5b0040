import { setTimeout as sleep } from "node:timers/promises";
import { issueSetupLink, rememberSessions } from "@/lib/auth";
import { getDb, type Db } from "@/lib/db";
import type { Worker } from "@/lib/db/lease";
import { messageOf } from "@/lib/ntt/problem";
import { demoInfo } from "@/lib/runtime/demo";
import { log, redactUrls } from "@/lib/runtime/log";
import { consoleUrl } from "@/lib/runtime/settings";
import { drain, isStopping } from "@/lib/runtime/shutdown";
import { startJobs } from "./jobs";

// Together they stay under the ten seconds that Docker allows. Nothing is lost past them: each step commits whole.
const WORK_GRACE_MS = 8000;
const CLOSE_GRACE_MS = 1500;
/** An answer is still to be written to its socket when its handler returns. */
const FLUSH_MS = 100;

async function shutDown(db: Db, jobs: Worker): Promise<void> {
  if (isStopping()) return;
  log.info("Shutting down");
  const finished = Promise.allSettled([drain(), jobs.stop()]).then(() => true);
  if (!(await Promise.race([finished, sleep(WORK_GRACE_MS, false)]))) log.warn("Stopping with work unfinished");
  await Promise.race([Promise.allSettled([db.close(), sleep(FLUSH_MS)]), sleep(CLOSE_GRACE_MS)]);
  process.exit(0);
}

async function start(): Promise<void> {
  demoInfo();
  const db = await getDb();
  await rememberSessions(db);
  const setupLink = await issueSetupLink(db);
  const jobs = startJobs(db);
  // Not `once`: a terminal and a parent process may each send the signal, and the second would kill.
  for (const signal of ["SIGINT", "SIGTERM"] as const) process.on(signal, () => void shutDown(db, jobs));

  if (setupLink !== null) console.log(`Open this link once to become the first admin:\n\n  ${setupLink}\n`);
  console.log(`ready: NTT Console is at ${consoleUrl()}`);
}

/** Opens the database and starts watching the chains. A console that cannot do so exits, and says why. */
export async function startConsole(): Promise<void> {
  try {
    await start();
  } catch (error) {
    console.error(redactUrls(messageOf(error)));
    process.exit(2);
  }
}
