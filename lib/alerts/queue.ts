import type { Tx } from "@/lib/db";
import type { Alert } from "./alert";

/** Queues an alert for those of these channels that subscribe to it and have not had it yet. */
export async function queueAlert(tx: Tx, channels: { id: string; causes: string[] }[], alert: Alert): Promise<void> {
  const data = channels
    .filter(({ causes }) => alert.causes.some((cause) => causes.includes(cause)))
    .map(({ id }) => ({
      channelId: id,
      key: alert.key,
      alert: JSON.stringify(alert),
      status: "queued",
      dueAt: new Date(),
    }));
  if (data.length > 0) await tx.alertDelivery.createMany({ data, skipDuplicates: true });
}

/** Makes a channel's backlog due, since its receiver is back. An alert on its first attempt is left to that. */
export async function retryNow(tx: Tx, channelId: string, now = new Date()): Promise<void> {
  const waiting = { channelId, status: "queued", OR: [{ attempts: 0 }, { error: { not: null } }] };
  await tx.alertDelivery.updateMany({ where: { ...waiting, dueAt: { gt: now } }, data: { dueAt: now } });
}

/** Queues an alert for every subscribed channel, in the transaction that records its cause. */
export async function raiseAlert(tx: Tx, alert: Alert): Promise<void> {
  await queueAlert(tx, await tx.alertChannel.findMany({ select: { id: true, causes: true } }), alert);
}
