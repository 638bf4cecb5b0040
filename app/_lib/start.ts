import { issueSetupLink } from "@/lib/auth";
import { configuredLocation, openDb } from "@/lib/db";
import type { Worker } from "@/lib/db/job";
import { messageOf } from "@/lib/ntt/problem";
import { parseSenders } from "@/lib/platforms/pause/senders";
import { demoInfo } from "@/lib/runtime/demo";
import { redactUrls } from "@/lib/runtime/log";
import { connectRemote } from "@/lib/runtime/remote";
import { shareTripwires } from "@/lib/tripwire/jobs";
import type { AppProcess, PauseProcess } from "../_pause/contract";
import { countRequest } from "./api";
import { createApplication } from "./application";
import { shareContacts } from "./contacts";
import { setApplication } from "./current";
import { startJobs } from "./jobs";
import { recordsIn } from "./records";

async function start(): Promise<void> {
  if (!process.connected) throw new Error("Start the console with `ntt-console serve`.");
  demoInfo();
  const db = await openDb(configuredLocation());
  let jobs: Worker | null = null;
  // Each process calls the other, so the link is made first and this side's methods are filled in after.
  const offered = {};
  const pause = connectRemote<PauseProcess>(process, offered);
  const app = createApplication({ db, pause, senders: parseSenders(process.env) });
  Object.assign(offered, {
    ...recordsIn(app),
    count: async (answered) => countRequest(app, answered),
    drain: async () => void (await Promise.allSettled([app.shutdown.drain(), jobs?.stop()])),
    closeDatabase: () => db.close(),
  } satisfies AppProcess);
  setApplication(app);

  // The console is ready only once it could pause without the database.
  await Promise.all([shareContacts(app), app.armedPauses.refresh()]);
  await shareTripwires(db, pause);
  const setupLink = await issueSetupLink(db);
  jobs = startJobs(app);
  await pause.ready(setupLink);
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
