import { isBlocked, readDisk } from "@/lib/db/disk";
import { settings } from "@/lib/runtime/settings";
import { json } from "../_http/refusal";
import { route } from "../_http/route";
import { healthQuery } from "../_http/schemas";

export const healthRoute = route("GET", "/api/health", {
  summary: "Say whether the console, its database, its disk and the watcher work",
  access: "public",
  query: healthQuery,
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
});
