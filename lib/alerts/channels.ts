import { randomUUID } from "node:crypto";
import { appendAudit, type Actor } from "@/lib/audit";
import { actorName } from "@/lib/audit/entry";
import type { Db, Tx } from "@/lib/db";
import type { AlertChannel } from "@/lib/db/generated/client";
import { UserError } from "@/lib/ntt/problem";
import { seal } from "@/lib/runtime/secrets";
import type { Alert, Cause } from "./alert";
import { notReadyAlerts } from "./readiness";
import { kindOf, type KindName } from "./kinds";
import { queueAlert, retryNow } from "./queue";
import { sendAlert } from "./send";
import { changedFields, parseChannel, sealTarget, shownFields } from "./target";

const DAY_MS = 86_400_000;
const TEST_KEY = "test ";

/** A channel as it may be shown. Anyone with its URL, key or token can post to it, so those are never returned. */
export interface Channel {
  id: string;
  name: string;
  kind: KindName;
  causes: Cause[];
  /** Those of its kind's fields that are no secret. */
  fields: Record<string, unknown>;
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

async function getChannel(db: Tx, id: string): Promise<AlertChannel> {
  const channel = await db.alertChannel.findUnique({ where: { id } });
  if (channel === null) throw new UserError("There is no such alert channel. It may have been removed.", "not-found");
  return channel;
}

export async function listChannels(db: Db): Promise<Channel[]> {
  const rows = await db.alertChannel.findMany({
    include: { _count: { select: { deliveries: { where: { status: "queued" } } } } },
    orderBy: { createdAt: "asc" },
  });
  return Promise.all(
    rows.map(async ({ _count, ...row }) => {
      const latest = await db.alertDelivery.findFirst({
        where: { channelId: row.id, OR: [{ status: "sent" }, { error: { not: null } }] },
        orderBy: { id: "desc" },
        select: { sentAt: true, error: true },
      });
      const { id, name, kind, causes } = row as Pick<Channel, "id" | "name" | "kind" | "causes">;
      return { id, name, kind, causes, fields: shownFields(row), queued: _count.deliveries, latest };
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
  causes?: Cause[];
  /** The kind's own, as they were given. */
  fields: Record<string, unknown>;
  actor: Actor;
}

/** Has a channel told of what is wrong now. The queue drops whatever a channel has had already. */
async function catchUp(tx: Tx, channel: { id: string; kind: string; causes: Cause[] }): Promise<void> {
  await tx.alertCondition.updateMany({ data: { told: false } });
  for (const alert of await notReadyAlerts(tx)) await queueAlert(tx, [channel], alert);
}

/** Adds a channel, which hears of what is wrong now and all that follows. A webhook's signing secret is returned only this once. */
export async function addChannel(
  db: Db,
  { name, kind, actor, ...given }: ChannelFields & { kind: KindName },
): Promise<{ id: string; secret: string | null }> {
  const id = randomUUID();
  const { causes, target } = parseChannel(kind, given);
  const secret = kindOf(kind).newSecret?.() ?? null;
  const sealed = { sealedUrl: sealTarget(target), sealedSecret: secret && seal(secret) };
  await db.$transaction(async (tx) => {
    const summary = `Added the alert channel "${name}" (${kindOf(kind).label})`;
    const details = { channel: id, kind, causes };
    const { seq } = await appendAudit(tx, { actor, kind: "alert-channel.added", summary, details });
    await tx.alertChannel.create({ data: { id, name, kind, causes, cursor: seq, ...sealed } });
    await catchUp(tx, { id, kind, causes });
  });
  return { id, secret };
}

/** Updates a channel, and keeps what is left out. Where it has a new destination, its backlog goes there at once. */
export async function updateChannel(
  db: Db,
  { id, name, causes: asked, fields, actor }: ChannelFields & { id: string },
): Promise<void> {
  await db.$transaction(async (tx) => {
    const channel = await getChannel(tx, id);
    const [{ kind }, shown] = [channel, shownFields(channel)];
    const given = { causes: asked ?? (channel.causes as Cause[]), fields: changedFields(channel, fields) };
    const { causes, target } = parseChannel(kind, given);
    // Only what may be shown is compared, so that nobody can test a guess at a secret.
    const isMoved = Object.keys(fields).some((field) => `${target[field]}` !== `${shown[field]}`);
    await tx.alertChannel.update({ where: { id }, data: { name, causes, sealedUrl: sealTarget(target) } });
    if (isMoved) {
      const refused = { channelId: id, status: "failed", createdAt: { gt: new Date(Date.now() - DAY_MS) } };
      const where = { ...refused, NOT: { key: { startsWith: TEST_KEY } } };
      await tx.alertDelivery.updateMany({ where, data: { status: "queued", attempts: 0 } });
      await retryNow(tx, id);
    }
    await catchUp(tx, { id, kind, causes });
    const summary = `Changed the alert channel "${name}"${isMoved ? " and its address" : ""}`;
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
    key: TEST_KEY + randomUUID(),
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
