import { callerOf } from "@/lib/auth";
import { getDb } from "@/lib/db";
import { metrics } from "@/lib/runtime/metrics";
import type { Answered, Api } from "../api/_http/dispatch";

export function countRequest({ seconds, ...labels }: Answered): void {
  metrics().requests.observe(labels, seconds);
}

/** What the app's routes run on. */
export const appApi: Omit<Api, "routes"> = {
  getDb,
  identify: async (credentials, context) => callerOf(await context.getDb(), credentials),
  count: countRequest,
};
