import { z } from "zod";
import { UserError } from "@/lib/ntt/problem";
import { webAddress } from "./address";
import { deliverTo } from "./post";

export const HEARTBEAT_SECONDS = { least: 10, usual: 60, most: 3600 };

const INTERVAL_HELP = `Give a whole number of seconds from ${HEARTBEAT_SECONDS.least} to ${HEARTBEAT_SECONDS.most}.`;

export const heartbeatUrl = webAddress();
export const heartbeatSeconds = z
  .int(INTERVAL_HELP)
  .min(HEARTBEAT_SECONDS.least, INTERVAL_HELP)
  .max(HEARTBEAT_SECONDS.most, INTERVAL_HELP);

/** Checks a heartbeat URL that came by `path`, such as a flag. */
export function parseHeartbeatUrl(text: string, path: string): string {
  const { data, error } = heartbeatUrl.safeParse(text);
  if (error) throw new UserError(error.issues.map(({ message }) => ({ path, message })));
  return data;
}

/** Tells an outside monitor, with one GET, that all is well. Gives null, or why it failed, and never throws. */
export async function sendHeartbeat(url: string): Promise<string | null> {
  return (await deliverTo(url, {}))?.reason ?? null;
}
