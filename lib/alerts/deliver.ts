import type { Db } from "@/lib/db";
import type { AlertChannel, AlertDelivery } from "@/lib/db/generated/client";
import { log } from "@/lib/runtime/log";
import type { Alert } from "./alert";
import type { DeliveryEntry } from "./direct";
import { repeatAllClear, retryNow } from "./queue";
import { givesUp, retryMs, sendAlert } from "./send";

/** Longer than an attempt can take. If the process dies in one, the delivery comes due again after this. */
const CLAIM_MS = 30_000;
const BATCH = 20;

/** Tries a delivery, unless it has since been claimed or amended. Returns whether to continue with this channel. */
async function attempt(db: Db, channel: AlertChannel, delivery: AlertDelivery, clock: () => number): Promise<boolean> {
  const { id } = delivery;
  const attempts = delivery.attempts + 1;
  const claim = await db.alertDelivery.updateMany({
    where: { id, status: "queued", attempts: delivery.attempts, alert: delivery.alert },
    data: { attempts, dueAt: new Date(clock() + CLAIM_MS) },
  });
  if (claim.count === 0) return false;

  const alert = JSON.parse(delivery.alert) as Alert;
  const failure = await sendAlert(channel, alert, delivery.createdAt);
  if (failure === null) {
    await db.alertDelivery.updateMany({ where: { id }, data: { status: "sent", sentAt: new Date(), error: null } });
    await repeatAllClear(db, channel.id, alert);
    await retryNow(db, channel.id, new Date(clock()));
    return true;
  }
  log.warn({ channel: channel.name, attempts, reason: failure.reason }, "Could not deliver an alert");
  const dueAt = new Date(clock() + retryMs(attempts, failure));
  const status = givesUp(attempts, failure) ? "failed" : "queued";
  await db.alertDelivery.updateMany({ where: { id }, data: { status, dueAt, error: failure.reason } });
  if (!failure.general) return true;
  // Delay the channel's other alerts too, in order, since its receiver is down or has asked us to slow down.
  const behind = { channelId: channel.id, status: "queued", dueAt: { lt: dueAt } };
  await db.alertDelivery.updateMany({ where: behind, data: { dueAt } });
  return false;
}

/**
 * Sends what is due: channels side by side, and each one's alerts oldest first. Rounds that share `busy` may overlap:
 * each leaves out the channels that an earlier one is still waiting on.
 */
export async function deliverAlerts(db: Db, clock: () => number = Date.now, busy = new Set<string>()): Promise<void> {
  const due = { status: "queued", dueAt: { lte: new Date(clock()) } };
  const channels = await db.alertChannel.findMany({ where: { deliveries: { some: due } } });
  const work = async (channel: AlertChannel): Promise<void> => {
    const where = { ...due, channelId: channel.id };
    for (const delivery of await db.alertDelivery.findMany({ where, orderBy: { id: "asc" }, take: BATCH })) {
      if (!(await attempt(db, channel, delivery, clock))) return;
    }
  };
  await Promise.all(
    channels.map(async (channel) => {
      if (busy.has(channel.id)) return;
      busy.add(channel.id);
      await work(channel).finally(() => busy.delete(channel.id));
    }),
  );
}

/** Enters an alert that was sent directly in the queue: as sent, or for the queue to retry. */
export async function writeDelivery(db: Db, entry: DeliveryEntry): Promise<void> {
  const { channelId, alert, attempts, sent, error, retryAfterMs = 0, givenUp } = entry;
  const { key } = alert;
  await db.$transaction(async (tx) => {
    if ((await tx.alertChannel.count({ where: { id: channelId } })) === 0) return;
    const dueAt = new Date(Date.now() + (error === null ? CLAIM_MS : retryMs(attempts, { retryAfterMs })));
    const row = { channelId, key, alert: JSON.stringify(alert), createdAt: new Date(entry.at) };
    await tx.alertDelivery.createMany({ data: [{ ...row, status: "queued", attempts, dueAt }], skipDuplicates: true });
    if (!sent && error === null) return;
    const { count } = await tx.alertDelivery.updateMany({
      where: { channelId, key, status: "queued" },
      data: {
        attempts,
        error,
        ...(sent ? { status: "sent", sentAt: new Date() } : { status: givenUp ? "failed" : "queued", dueAt }),
      },
    });
    if (!sent || count === 0) return;
    await repeatAllClear(tx, channelId, alert);
    await retryNow(tx, channelId);
  });
}
