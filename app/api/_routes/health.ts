import { setTimeout as sleep } from "node:timers/promises";
import { z } from "zod";
import type { Db } from "@/lib/db";
import { isBlocked, readDisk } from "@/lib/db/disk";
import { settings } from "@/lib/runtime/settings";
import { isStopping } from "@/lib/runtime/shutdown";
import { watcherIsSilent, watcherKeepsFailing } from "@/lib/watch/health";
import { json } from "../_http/refusal";
import { route } from "../_http/route";
import { metricsRoute } from "./metrics";

const PATIENCE_MS = 3000;

interface Probe {
  reads: boolean;
  writes: boolean;
  /** Whether the stored readings show that nobody is watching the chains. */
  silent: boolean;
}

const NO_ANSWER: Probe = { reads: false, writes: false, silent: false };

async function probe(db: Db): Promise<Probe> {
  // It changes no row, so strangers cannot make the console write, yet a read-only database refuses it.
  const writes = await db.$executeRaw`UPDATE "Lease" SET "holder" = "holder" WHERE false`.then(
    () => true,
    () => db.$queryRaw`SELECT 1`.then(() => false),
  );
  return { reads: true, writes, silent: await watcherIsSilent(db) };
}

let probing: Promise<Probe> | undefined;

/** However many ask at once, the database is asked once. */
function sharedProbe(getDb: () => Promise<Db>): Promise<Probe> {
  probing ??= Promise.race([getDb().then(probe), sleep(PATIENCE_MS, NO_ANSWER, { ref: false })])
    .catch(() => NO_ANSWER)
    .finally(() => (probing = undefined));
  return probing;
}

export const healthRoutes = [
  route({
    method: "GET",
    path: "/api/health",
    summary: "Say whether the console, its database, its disk and the watcher work",
    access: "public",
    query: z.object({
      // A probe that restarts the console or takes it out of service when the database fails would also stop a pause.
      database: z
        .enum(["required", "optional"])
        .default("required")
        .describe("With optional, a failing database is still 200"),
    }),
    database: false,
    anyHost: true,
    async handle({ query, getDb }) {
      if (isStopping()) return json({ status: "stopping" }, { status: 503 });
      const { dataDir, databaseUrl } = settings();
      const disk = readDisk(dataDir);
      const { reads, writes, silent } = await sharedProbe(getDb);
      const works = writes && !(databaseUrl === undefined && isBlocked(disk));
      const watching = !silent && !watcherKeepsFailing();
      const body = {
        status: works && watching && !isBlocked(disk) ? "ok" : "degraded",
        database: works ? "ok" : "failing",
        ...(reads && !works && { writes: "refused" }),
        ...(disk.state !== "ok" && { disk: disk.state }),
        ...(!watching && { watcher: "failing" }),
      };
      return json(body, { status: works || query.database === "optional" ? 200 : 503 });
    },
  }),
  metricsRoute,
];
