import { z } from "zod";
import { isBlocked, readDisk } from "@/lib/db/disk";
import { settings } from "@/lib/runtime/settings";
import { json } from "../_http/refusal";
import { route } from "../_http/route";
import { metricsRoute } from "./metrics";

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
    async handle({ query, getDb, getApp }) {
      const { shutdown, probeDatabase, watcherHealth } = getApp();
      if (shutdown.stopping) return json({ status: "stopping" }, { status: 503 });
      const { dataDir, databaseUrl } = settings();
      const disk = readDisk(dataDir);
      const { reads, writes, silent } = await probeDatabase(getDb);
      const works = writes && !(databaseUrl === undefined && isBlocked(disk));
      const watching = !silent && !watcherHealth.keepsFailing();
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
