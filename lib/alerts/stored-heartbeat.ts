import { appendAudit, type Actor } from "@/lib/audit";
import type { Db } from "@/lib/db";
import type { Job } from "@/lib/db/job";
import { messageOf, UserError } from "@/lib/ntt/problem";
import { log } from "@/lib/runtime/log";
import { seal, unseal } from "@/lib/runtime/secrets";
import { HEARTBEAT_SECONDS, sendHeartbeat } from "./heartbeat";

/** A console has one. */
const where = { id: 1 };
const RETRY_SECONDS = 15;
/** How long every channel must have failed before the console counts as unable to tell anyone. */
const MUTE_MS = 5 * 60_000;

/** The heartbeat as it may be shown. Anyone with its URL could hide that the console is dead. */
export interface Heartbeat {
  everySeconds: number;
  sentAt: Date | null;
  /** When one last failed or was withheld, and why. */
  failedAt: Date | null;
  error: string | null;
}

/** Says why the console is not doing its job, or gives null. */
export type FaultCheck = () => Promise<string | null>;

export function getHeartbeat(db: Db): Promise<Heartbeat | null> {
  return db.heartbeat.findUnique({ where, omit: { id: true, sealedUrl: true } });
}

/** Sets the heartbeat. What is left out stays as it was. */
export async function setHeartbeat(
  db: Db,
  { url, everySeconds, actor }: { url?: string; everySeconds?: number; actor: Actor },
): Promise<void> {
  await db.$transaction(async (tx) => {
    const before = await tx.heartbeat.findUnique({ where });
    const sealedUrl = url === undefined ? before?.sealedUrl : seal(url);
    if (sealedUrl === undefined) throw new UserError([{ path: "url", message: "Give the address to send to." }]);
    const data = {
      sealedUrl,
      everySeconds: everySeconds ?? before?.everySeconds ?? HEARTBEAT_SECONDS.usual,
      ...(url !== undefined && { sentAt: null, failedAt: null, error: null }),
    };
    await tx.heartbeat.upsert({ where, create: { ...where, ...data }, update: data });
    const summary = `Set the heartbeat to every ${data.everySeconds} seconds${url ? ", at a new address" : ""}`;
    await appendAudit(tx, { actor, kind: "heartbeat.set", summary, details: { everySeconds: data.everySeconds } });
  });
}

export async function removeHeartbeat(db: Db, { actor }: { actor: Actor }): Promise<void> {
  await db.$transaction(async (tx) => {
    if ((await tx.heartbeat.deleteMany()).count === 0) return;
    await appendAudit(tx, { actor, kind: "heartbeat.removed", summary: "Removed the heartbeat" });
  });
}

async function muteFault(db: Db, now: number): Promise<string | null> {
  const stuck = { status: "queued", error: { not: null }, createdAt: { lt: new Date(now - MUTE_MS) } };
  const lately = { sentAt: { gt: new Date(now - MUTE_MS) } };
  const failing = await db.alertChannel.count({ where: { deliveries: { some: stuck, none: lately } } });
  return failing > 0 && failing === (await db.alertChannel.count()) ? "No alert channel can be reached." : null;
}

/** Sends a heartbeat now unless something is wrong, and records how it went. Gives null, or why none arrived. */
export async function beat(db: Db, faultOf: FaultCheck, now = Date.now()): Promise<string | null> {
  const row = await db.heartbeat.findUnique({ where });
  if (row === null) throw new UserError("No heartbeat is set.", "not-found");
  const { sealedUrl } = row;
  const send = async (): Promise<string | null> => {
    const fault = (await faultOf()) ?? (await muteFault(db, now));
    return fault === null ? sendHeartbeat(unseal(sealedUrl)) : `Withheld. ${fault}`;
  };
  const error = await send().catch(messageOf);
  if (error !== null) log.warn({ reason: error }, "No heartbeat was sent");
  const data = error === null ? { sentAt: new Date(now) } : { failedAt: new Date(now), error };
  await db.heartbeat.updateMany({ where: { sealedUrl }, data });
  return error;
}

/** Run by the watcher alone, so that a process that only serves pages cannot hide that nobody is watching. */
export function heartbeatJob(faultOf: FaultCheck, clock: () => number = Date.now): Job {
  const startedAt = clock();
  return {
    name: "heartbeat",
    everySeconds: () => 2,
    async run(db) {
      const [heartbeat, now] = [await getHeartbeat(db), clock()];
      if (heartbeat === null) return;
      const { everySeconds, sentAt, failedAt } = heartbeat;
      const hasPassed = (seconds: number, since: Date | number | null): boolean =>
        now - Number(since) >= Math.min(seconds, everySeconds) * 1000;
      // A console that crashes soon after each start must stay silent.
      const isSteady = hasPassed(HEARTBEAT_SECONDS.usual, startedAt);
      if (isSteady && hasPassed(everySeconds, sentAt) && hasPassed(RETRY_SECONDS, failedAt))
        await beat(db, faultOf, now);
    },
  };
}
