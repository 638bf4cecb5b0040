import { issueSetupLink } from "@/lib/auth";
import { getDb } from "@/lib/db";
import type { Worker } from "@/lib/db/lease";
import { refreshStandby } from "@/lib/emergency/standby";
import { messageOf } from "@/lib/ntt/problem";
import { demoInfo } from "@/lib/runtime/demo";
import { redactUrls } from "@/lib/runtime/log";
import { connectRemote } from "@/lib/runtime/remote";
import { drain } from "@/lib/runtime/shutdown";
import type { AppProcess, PauseProcess } from "../_pause/contract";
import { countRequest } from "./api";
import { startJobs } from "./jobs";
import { connectPause, shareContacts } from "./pause-link";
import { recordsIn } from "./records";

async function start(): Promise<void> {
  if (!process.connected) throw new Error("Start the console with `ntt-console serve`.");
  demoInfo();
  const db = await getDb();
  let jobs: Worker | null = null;
  const pause = connectRemote<PauseProcess>(process, {
    ...recordsIn(getDb),
    count: async (answered) => countRequest(answered),
    drain: async () => void (await Promise.allSettled([drain(), jobs?.stop()])),
    closeDatabase: () => db.close(),
  } satisfies AppProcess);
  connectPause(pause);

  // The console is ready only once it could pause without the database.
  await Promise.all([shareContacts(db), refreshStandby(db)]);
  const setupLink = await issueSetupLink(db);
  jobs = startJobs(db);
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
