import { randomUUID } from "node:crypto";
import { appendAudit, type Actor } from "@/lib/audit";
import { actorName } from "@/lib/audit/entry";
import type { Db, Tx } from "@/lib/db";
import type { AlertChannel } from "@/lib/db/generated/client";
import { UserError } from "@/lib/ntt/problem";
import { demoInfo, isLoopback } from "@/lib/runtime/demo";
import { seal } from "@/lib/runtime/secrets";
import { CHANNEL_KINDS, type Alert, type Cause, type ChannelKind } from "./alert";
import { notReadyAlerts } from "./from-audit";
import { isBarred } from "./post";
import { queueAlert, retryNow } from "./queue";
import { sendAlert } from "./send";
import { newSigningSecret } from "./signature";

/** A channel as it may be shown. Anyone with its URL can post to it, so the URL is never returned. */
export interface Channel {
  id: string;
  name: string;
  kind: ChannelKind;
  causes: Cause[];
  queued: number;
  /** How the latest attempt went, if there has been one. */
  latest: { sentAt: Date | null; error: string | null } | null;
}

export interface Delivery {
  id: number;
  channel: string;
  title: string;
  status: "queued" | "sent" | "failed";
  attempts: number;
  error: string | null;
  createdAt: Date;
  /** When it will next be tried. */
  dueAt: Date | null;
}

function addressFault(kind: ChannelKind, text: string): string | null {
  const url = URL.canParse(text) ? new URL(text) : null;
  if (url === null || !/^https?:$/.test(url.protocol)) return "Give the whole address, starting with https://.";
  if (isBarred(url.hostname)) return "That is a link-local address, which is no place for alerts. Give the receiver's.";
  if (isLoopback(text)) return null;
  if (demoInfo()) return "The demo reaches this machine alone. Run `ntt-console serve` to send real alerts.";
  return kind !== "webhook" && url.protocol === "http:"
    ? `A ${CHANNEL_KINDS[kind]} address starts with https://.`
    : null;
}

function sealAddress(kind: ChannelKind, url: string): string {
  const message = addressFault(kind, url);
  if (message !== null) throw new UserError([{ path: "url", message }]);
  return seal(url);
}

async function getChannel(db: Tx, id: string): Promise<AlertChannel> {
  const channel = await db.alertChannel.findUnique({ where: { id } });
  if (channel === null) throw new UserError("There is no such alert channel. It may have been removed.", "not-found");
  return channel;
}

export async function listChannels(db: Db): Promise<Channel[]> {
  const rows = await db.alertChannel.findMany({
    select: {
      ...{ id: true, name: true, kind: true, causes: true },
      _count: { select: { deliveries: { where: { status: "queued" } } } },
    },
    orderBy: { createdAt: "asc" },
  });
  return Promise.all(
    rows.map(async ({ _count, ...row }) => {
      const latest = await db.alertDelivery.findFirst({
        where: { channelId: row.id, OR: [{ status: "sent" }, { error: { not: null } }] },
        orderBy: { id: "desc" },
        select: { sentAt: true, error: true },
      });
      return { ...(row as Omit<Channel, "queued" | "latest">), queued: _count.deliveries, latest };
    }),
  );
}

/** The latest deliveries, newest first. */
export async function listDeliveries(db: Db, { limit = 30 } = {}): Promise<Delivery[]> {
  const include = { channel: { select: { name: true } } };
  const rows = await db.alertDelivery.findMany({ include, orderBy: { id: "desc" }, take: limit });
  return rows.map(({ id, channel, alert, status, attempts, error, createdAt, dueAt }) => ({
    ...{ id, attempts, error, createdAt },
    channel: channel.name,
    title: (JSON.parse(alert) as Alert).title,
    status: status as Delivery["status"],
    dueAt: status === "queued" ? dueAt : null,
  }));
}

interface ChannelFields {
  name: string;
  causes: Cause[];
  actor: Actor;
}

/** Has a channel told of what is wrong now. The queue drops whatever a channel has had already. */
async function catchUp(tx: Tx, channel: { id: string; causes: Cause[] }): Promise<void> {
  await tx.alertCondition.updateMany({ data: { told: false } });
  for (const alert of await notReadyAlerts(tx)) await queueAlert(tx, [channel], alert);
}

/** Adds a channel, which hears of what is wrong now and all that follows. A webhook's signing secret is returned only this once. */
export async function addChannel(
  db: Db,
  { name, kind, url, causes, actor }: ChannelFields & { kind: ChannelKind; url: string },
): Promise<{ id: string; secret: string | null }> {
  const id = randomUUID();
  const secret = kind === "webhook" ? newSigningSecret() : null;
  const sealed = { sealedUrl: sealAddress(kind, url), sealedSecret: secret && seal(secret) };
  await db.$transaction(async (tx) => {
    const summary = `Added the alert channel "${name}" (${CHANNEL_KINDS[kind]})`;
    const details = { channel: id, kind, causes };
    const { seq } = await appendAudit(tx, { actor, kind: "alert-channel.added", summary, details });
    await tx.alertChannel.create({ data: { id, name, kind, causes, cursor: seq, ...sealed } });
    await catchUp(tx, { id, causes });
  });
  return { id, secret };
}

/** Updates a channel. Without `url` its URL is kept. With it, queued alerts are retried there at once. */
export async function updateChannel(
  db: Db,
  { id, name, url, causes, actor }: ChannelFields & { id: string; url?: string },
): Promise<void> {
  await db.$transaction(async (tx) => {
    const { kind } = await getChannel(tx, id);
    const sealedUrl = url === undefined ? undefined : sealAddress(kind as ChannelKind, url);
    await tx.alertChannel.update({ where: { id }, data: { name, causes, sealedUrl } });
    if (sealedUrl) await retryNow(tx, id);
    await catchUp(tx, { id, causes });
    const summary = `Changed the alert channel "${name}"${sealedUrl ? " and its address" : ""}`;
    await appendAudit(tx, { actor, kind: "alert-channel.changed", summary, details: { channel: id, causes } });
  });
}

export async function removeChannel(db: Db, { id, actor }: { id: string; actor: Actor }): Promise<void> {
  await db.$transaction(async (tx) => {
    const { name } = await getChannel(tx, id);
    await tx.alertChannel.delete({ where: { id } });
    const summary = `Removed the alert channel "${name}"`;
    await appendAudit(tx, { actor, kind: "alert-channel.removed", summary, details: { channel: id } });
  });
}

/** Sends a test at once, and throws the reason if the receiver does not take it. A test is never retried. */
export async function testChannel(db: Db, { id, actor }: { id: string; actor: Actor }): Promise<void> {
  const channel = await getChannel(db, id);
  const alert: Alert = {
    key: `test ${randomUUID()}`,
    causes: [],
    title: "A test from NTT Console",
    lines: [`${actorName(actor)} is checking that alerts reach "${channel.name}".`],
    path: "/settings/alerts",
  };
  const now = new Date();
  const failure = await sendAlert(channel, alert, now);
  const outcome = failure ? { status: "failed", error: failure.reason } : { status: "sent", sentAt: now };
  await db.alertDelivery.create({
    data: { channelId: id, key: alert.key, alert: JSON.stringify(alert), attempts: 1, dueAt: now, ...outcome },
  });
  if (failure) throw new UserError(failure.reason, "conflict");
  await retryNow(db, id);
}
