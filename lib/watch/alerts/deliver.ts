import { createHash } from "node:crypto";
import type { Db } from "@/lib/db";
import type { AlertChannel, AlertDelivery } from "@/lib/db/generated/client";
import { messageOf } from "@/lib/ntt/problem";
import { log } from "@/lib/runtime/log";
import { unseal } from "@/lib/runtime/secrets";
import { consoleUrl } from "@/lib/runtime/settings";
import type { Alert, ChannelKind } from "./alert";
import { formatAlert } from "./format";
import { postAlert, type Failure } from "./post";
import { signedHeaders } from "./signature";

/** Longer than an attempt can take. If the process dies in one, the delivery comes due again after this. */
const CLAIM_MS = 30_000;
const FIRST_RETRY_MS = 5000;
const LONGEST_RETRY_MS = 15 * 60_000;
/** About a day of retries. Attempts are counted rather than hours, so that time with the console down costs none. */
const MOST_ATTEMPTS = 100;
const BATCH = 20;

/** Sends one alert to one channel, once. */
export async function sendAlert(channel: AlertChannel, alert: Alert, createdAt: Date): Promise<Failure | null> {
  const id = `msg_${createHash("sha256").update(`${channel.id} ${alert.key}`).digest("hex").slice(0, 32)}`;
  const body = formatAlert(channel.kind as ChannelKind, { alert, id, createdAt, origin: consoleUrl() });
  try {
    const headers = channel.sealedSecret === null ? {} : signedHeaders(unseal(channel.sealedSecret), { id, body });
    const url = new URL(unseal(channel.sealedUrl));
    // Without it Discord answers before it has tried to post, and hides a failure.
    if (channel.kind === "discord") url.searchParams.set("wait", "true");
    return await postAlert(url.href, { body, headers });
  } catch (error) {
    return { reason: messageOf(error), general: true, retryAfterMs: 0 };
  }
}

/** Makes an attempt, unless another process has taken it. Gives whether to go on with this channel. */
async function attempt(db: Db, channel: AlertChannel, delivery: AlertDelivery, clock: () => number): Promise<boolean> {
  const { id } = delivery;
  const attempts = delivery.attempts + 1;
  const claim = await db.alertDelivery.updateMany({
    where: { id, status: "queued", attempts: delivery.attempts },
    data: { attempts, dueAt: new Date(clock() + CLAIM_MS) },
  });
  if (claim.count === 0) return false;

  const failure = await sendAlert(channel, JSON.parse(delivery.alert) as Alert, delivery.createdAt);
  if (failure === null) {
    await db.alertDelivery.updateMany({ where: { id }, data: { status: "sent", sentAt: new Date(), error: null } });
    return true;
  }
  log.warn({ channel: channel.name, attempts, reason: failure.reason }, "Could not deliver an alert");
  const wait = Math.max(FIRST_RETRY_MS * 2 ** (attempts - 1), failure.retryAfterMs);
  const dueAt = new Date(clock() + Math.min(wait, LONGEST_RETRY_MS));
  const status = attempts < MOST_ATTEMPTS ? "queued" : "failed";
  await db.alertDelivery.updateMany({ where: { id }, data: { status, dueAt, error: failure.reason } });
  if (!failure.general) return true;
  // The rest wait with it, in order, rather than each try a receiver that is down or has asked for a pause.
  const behind = { channelId: channel.id, status: "queued", dueAt: { lt: dueAt } };
  await db.alertDelivery.updateMany({ where: behind, data: { dueAt } });
  return false;
}

/** Sends what is due: channels side by side, and each one's alerts oldest first. */
export async function deliverAlerts(db: Db, clock: () => number = Date.now): Promise<void> {
  const due = { status: "queued", dueAt: { lte: new Date(clock()) } };
  const channels = await db.alertChannel.findMany({ where: { deliveries: { some: due } } });
  await Promise.all(
    channels.map(async (channel) => {
      const where = { ...due, channelId: channel.id };
      for (const delivery of await db.alertDelivery.findMany({ where, orderBy: { id: "asc" }, take: BATCH })) {
        if (!(await attempt(db, channel, delivery, clock))) return;
      }
    }),
  );
}
