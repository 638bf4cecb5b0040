import { setTimeout as sleep } from "node:timers/promises";
import type { AlertChannel } from "@/lib/db/generated/client";
import { log } from "@/lib/runtime/log";
import type { Shutdown } from "@/lib/runtime/shutdown";
import type { Alert } from "./alert";
import { isFor } from "./kinds";
import { givesUp, retryMs, sendAlert } from "./send";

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
  /** How long the queue must wait before its own attempt, or that it must make none. */
  retryAfterMs?: number;
  givenUp?: boolean;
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
  for (let attempts = 1; ; attempts++) {
    const failure = await shutdown.hold(sendAlert(channel, alert, now));
    if (failure === null) return void record({ ...entry, attempts, sent: true, error: null });
    log.warn({ channel: channel.name, attempts, reason: failure.reason }, "Could not deliver an alert");
    const [retryAfterMs, givenUp] = [retryMs(attempts, failure), givesUp(attempts, failure)];
    // Once the database has the alert, its queue does the retrying.
    if (queued || givenUp) {
      return void record({ ...entry, attempts, sent: false, error: failure.reason, retryAfterMs, givenUp });
    }
    await sleep(retryAfterMs, null, { ref: false });
    if (queued) return;
  }
}

/** Sends an alert now to each subscribed channel, without using the database. */
export function alertDirectly(alert: Alert, options: Options): void {
  for (const channel of options.channels) {
    if (isFor(channel, alert)) void deliver(channel, alert, options);
  }
}
