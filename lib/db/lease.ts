import { randomUUID } from "node:crypto";
import { log } from "@/lib/runtime/log";
import type { Db } from "./index";
import { repeat, type Worker } from "./job";

interface LeaseOptions {
  name: string;
  /** The lease's length: how long other processes wait for a holder that died or froze. */
  seconds: number;
  /** Called each time that this process gains the lease. Its worker is stopped when the lease is lost. */
  start(): Worker;
}

const RENEWALS_PER_TERM = 5;
/** A holder that cannot renew stops its worker after this share of the lease, before another can take over. */
const TRUSTED_SHARE = 0.8;

/**
 * Runs a worker in one at a time of the processes that share a database.
 *
 * A row that expires, unlike a session's advisory lock, also passes on from a holder that is frozen or cut off.
 */
export function whileHoldingLease(db: Db, { name, seconds, start }: LeaseOptions): Worker {
  const holder = randomUUID();
  let worker: Worker | undefined;
  let expiry: NodeJS.Timeout | undefined;
  let stopped: Promise<unknown> = Promise.resolve();

  function standDown(): void {
    clearTimeout(expiry);
    if (worker !== undefined) stopped = Promise.allSettled([stopped, worker.stop()]).then(() => undefined);
    worker = undefined;
  }

  async function claim(signal: AbortSignal): Promise<void> {
    const asked = performance.now();
    const won = await db.$executeRaw`
      INSERT INTO "Lease" ("name", "holder", "expiresAt")
      VALUES (${name}, ${holder}, now() + make_interval(secs => ${seconds}))
      ON CONFLICT ("name") DO UPDATE SET "holder" = EXCLUDED."holder", "expiresAt" = EXCLUDED."expiresAt"
      WHERE "Lease"."holder" = ${holder} OR "Lease"."expiresAt" <= now()`;
    const left = asked + seconds * 1000 * TRUSTED_SHARE - performance.now();
    if (won === 0 || left <= 0 || signal.aborted) return standDown();
    clearTimeout(expiry);
    expiry = setTimeout(standDown, left);
    worker ??= start();
  }

  const campaign = repeat(
    (signal) =>
      claim(signal).catch((error: unknown) => log.warn({ error, lease: name }, "Could not claim or renew a lease")),
    () => seconds / RENEWALS_PER_TERM,
  );

  return {
    async stop() {
      const ended = campaign.stop();
      standDown();
      await Promise.all([ended, stopped]);
      // If this fails, the lease runs out by itself.
      await db.lease.deleteMany({ where: { name, holder } }).catch(() => undefined);
    },
  };
}
