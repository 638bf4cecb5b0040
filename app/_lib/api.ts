import { callerOf } from "@/lib/auth";
import type { Answered, Api } from "../api/_http/dispatch";
import type { Application } from "./application";

export function countRequest({ metrics }: Application, { seconds, ...labels }: Answered): void {
  metrics.requests.observe(labels, seconds);
}

/** What the app's routes run on. */
export const apiOf = (app: Application): Omit<Api, "routes"> => ({
  shutdown: app.shutdown,
  getApp: () => app,
  getDb: async () => app.db,
  identify: async (credentials, context) => callerOf(await context.getDb(), credentials),
  count: (answered) => countRequest(app, answered),
});
