import { randomUUID } from "node:crypto";
import { hostname } from "node:os";
import { setTimeout as sleep } from "node:timers/promises";
import { log } from "@/lib/runtime/log";
import { settings } from "@/lib/runtime/settings";
import { APP_HOST } from "./forward";
import type { PauseHost } from "./host";
import { HEALTH_PATH, HEALTH_PATIENCE_MS } from "./http";

/** What is wrong with the app or its database, if anything. */
async function faultAt(port: number | null): Promise<string | null> {
  if (port === null) return "The app process is not running.";
  try {
    const signal = AbortSignal.timeout(HEALTH_PATIENCE_MS);
    const response = await fetch(`http://${APP_HOST}:${port}${HEALTH_PATH}`, { signal });
    const health = await response.text();
    return response.ok ? null : `${HEALTH_PATH} says ${health}`;
  } catch {
    return "The app process does not answer.";
  }
}

/** Alerts once for each outage that lasts over two polls. The alert queue cannot, as it is kept in the database. */
export async function watchForOutages({ link, shutdown }: PauseHost, port: () => number | null): Promise<void> {
  const pollMs = Math.min(settings().pollSeconds, 15) * 1000;
  for (let failures = 0; ;) {
    await sleep(pollMs);
    const fault = await faultAt(port());
    if (shutdown.stopping) return;
    failures = fault === null ? 0 : failures + 1;
    if (fault === null || failures !== 3) continue;
    log.error({ fault }, "The database is failing");
    void link.alert({
      key: `outage ${randomUUID()}`,
      // Without the database no chain is watched, and no pause is drilled.
      causes: ["chain-unreadable", "pause-not-ready"],
      title: "The console's database is failing, or refuses writes",
      lines: [
        fault,
        "Nothing is watched or saved until it is back. Check the console's log and its free disk space.",
        "The emergency pause still works, from memory that a restart would lose.",
      ],
      path: "/emergency",
      until: { type: "database-back", host: hostname() },
    });
  }
}
