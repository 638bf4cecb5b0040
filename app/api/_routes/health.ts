import { healthOf } from "@/app/_lib/health";
import { isBlocked } from "@/lib/db/disk";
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
    const app = getApp();
    if (app.shutdown.stopping) return json({ status: "stopping" }, { status: 503 });
    const { disk, reads, works, watching } = await healthOf(app, getDb);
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
