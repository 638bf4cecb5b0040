import type { Tx } from "@/lib/db";
import { conditionOf, type Alert } from "./alert";
import { isFor, PAGERS } from "./kinds";

/** Queues an alert for those of these channels that have not had it yet. */
export async function enqueue(tx: Tx, channelIds: string[], alert: Alert): Promise<void> {
  const row = { key: alert.key, alert: JSON.stringify(alert), status: "queued", dueAt: new Date() };
  const data = channelIds.map((channelId) => ({ ...row, channelId }));
  if (data.length > 0) await tx.alertDelivery.createMany({ data, skipDuplicates: true });
}

/** The same, for those that subscribe to it. */
export function queueAlert(
  tx: Tx,
  channels: { id: string; kind: string; causes: string[] }[],
  alert: Alert,
): Promise<void> {
  const ids = channels.filter((channel) => isFor(channel, alert)).map(({ id }) => id);
  return enqueue(tx, ids, alert);
}

/** Makes a channel's backlog due, since its receiver is back. An alert on its first attempt is left to that. */
export async function retryNow(tx: Tx, channelId: string, now = new Date()): Promise<void> {
  const waiting = { channelId, status: "queued", OR: [{ attempts: 0 }, { error: { not: null } }] };
  await tx.alertDelivery.updateMany({ where: { ...waiting, dueAt: { gt: now } }, data: { dueAt: now } });
}

/** A pager drops an all-clear that overtook its alert, so that is sent again once the alert has arrived. */
export async function repeatAllClear(tx: Tx, channelId: string, alert: Alert): Promise<void> {
  if (alert.resolved) return;
  const where = { channelId, key: alert.key, channel: { kind: { in: PAGERS } } };
  const sent = await tx.alertDelivery.findFirst({ where, select: { id: true } });
  if (sent === null) return;
  const marks = ['"resolved":true', `"condition":${JSON.stringify(conditionOf(alert))}`];
  await tx.alertDelivery.updateMany({
    where: { channelId, id: { gt: sent.id }, status: "sent", AND: marks.map((contains) => ({ alert: { contains } })) },
    data: { status: "queued", attempts: 0, dueAt: new Date(), sentAt: null },
  });
}

/** Queues an alert for every subscribed channel, in the transaction that records its cause. */
export async function raiseAlert(tx: Tx, alert: Alert, { except = [] }: { except?: string[] } = {}): Promise<void> {
  const select = { id: true, kind: true, causes: true };
  await queueAlert(tx, await tx.alertChannel.findMany({ where: { id: { notIn: except } }, select }), alert);
}

/** Rewrites the alerts with these keys that no attempt has been made to send. Gives the channels that they are for. */
export async function amendAlert(tx: Tx, keys: string[], alert: Alert): Promise<string[]> {
  const channels: string[] = [];
  for (const key of keys) {
    const where = { key, status: "queued", attempts: 0 };
    const rows = await tx.alertDelivery.updateManyAndReturn({
      where,
      data: { alert: JSON.stringify({ ...alert, key }) },
    });
    channels.push(...rows.map(({ channelId }) => channelId));
  }
  return channels;
}
