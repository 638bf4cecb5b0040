import { setTimeout as sleep } from "node:timers/promises";
import type { AlertChannel } from "@/lib/db/generated/client";
import { log } from "@/lib/runtime/log";
import type { Shutdown } from "@/lib/runtime/shutdown";
import type { Alert } from "./alert";
import { MOST_ATTEMPTS, retryMs, sendAlert } from "./send";

/** The delivery status of an alert sent without the database, to be stored once the database is available. */
export interface DeliveryEntry {
  version: 2;
  type: "delivery";
  /** When the alert was raised, in ISO 8601. */
  at: string;
  channelId: string;
  alert: Alert;
  attempts: number;
  sent: boolean;
  /** Null, on an alert that is not sent, while an attempt is under way. */
  error: string | null;
}

interface Options {
  channels: AlertChannel[];
  shutdown: Shutdown;
  /** Resolves once the database has the entry. */
  record(entry: DeliveryEntry): Promise<void>;
}

async function deliver(channel: AlertChannel, alert: Alert, { record, shutdown }: Options): Promise<void> {
  const now = new Date();
  const entry = { version: 2, type: "delivery", at: now.toISOString(), channelId: channel.id, alert } as const;
  let queued = false;
  // Recorded first, so that the queue does not send the same alert, unless this process dies.
  void record({ ...entry, attempts: 1, sent: false, error: null }).then(() => (queued = true));
  for (let attempts = 1; attempts <= MOST_ATTEMPTS; attempts++) {
    const failure = await shutdown.hold(sendAlert(channel, alert, now));
    // Once the database has the alert, its queue does the retrying.
    if (failure === null || queued) {
      return void record({ ...entry, attempts, sent: failure === null, error: failure?.reason ?? null });
    }
    log.warn({ channel: channel.name, attempts, reason: failure.reason }, "Could not deliver an alert");
    await sleep(retryMs(attempts, failure), null, { ref: false });
    if (queued) return;
  }
}

/** Sends an alert now to each subscribed channel, without using the database. */
export function alertDirectly(alert: Alert, options: Options): void {
  for (const channel of options.channels) {
    if (alert.causes.some((cause) => channel.causes.includes(cause))) void deliver(channel, alert, options);
  }
}
