import { issueSetupLink, rememberSessions } from "@/lib/auth";
import { getDb } from "@/lib/db";
import { messageOf } from "@/lib/ntt/problem";
import { demoInfo } from "@/lib/runtime/demo";
import { consoleUrl } from "@/lib/runtime/settings";
import { startPoller } from "@/lib/watch/poller";
import { startJobs } from "./jobs";

/** How long a shutdown waits for work in hand. Nothing is lost past it: each step commits whole. */
const GRACE_MS = 5000;

async function start(): Promise<void> {
  demoInfo();
  const db = await getDb();
  await rememberSessions(db);
  const workers = [startPoller(db), startJobs(db)];

  const shutDown = async (): Promise<void> => {
    await Promise.race([
      Promise.all(workers.map((worker) => worker.stop())),
      new Promise((resolve) => setTimeout(resolve, GRACE_MS)),
    ]);
    await db.close();
    process.exit(0);
  };
  for (const signal of ["SIGINT", "SIGTERM"] as const) process.once(signal, () => void shutDown());

  const setupLink = await issueSetupLink(db);
  if (setupLink !== null) console.log(`Open this link once to become the first admin:\n\n  ${setupLink}\n`);
  console.log(`ready: NTT Console is at ${consoleUrl()}`);
}

/** Opens the database and starts watching the chains. A console that cannot do so exits, and says why. */
export async function startConsole(): Promise<void> {
  try {
    await start();
  } catch (error) {
    console.error(messageOf(error));
    process.exit(2);
  }
}
