import { setTimeout as sleep } from "node:timers/promises";
import { z } from "zod";
import { isStopping } from "@/lib/runtime/shutdown";
import { json } from "../_http/refusal";
import { route } from "../_http/route";
import { metricsRoute } from "./metrics";

const PATIENCE_MS = 3000;

export const healthRoutes = [
  route({
    method: "GET",
    path: "/api/health",
    summary: "Say whether the console and its database answer",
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
      const asked = getDb()
        .then((db) => db.$queryRaw`SELECT 1`)
        .then(
          () => true,
          () => false,
        );
      const up = await Promise.race([asked, sleep(PATIENCE_MS, false, { ref: false })]);
      if (up) return { status: "ok", database: "ok" };
      return json({ status: "degraded", database: "failing" }, { status: query.database === "required" ? 503 : 200 });
    },
  }),
  metricsRoute,
];
