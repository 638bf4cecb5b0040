import { EndpointMemories } from "@/lib/rpc/memories";
import { settings } from "@/lib/runtime/settings";
import type { Driver } from "./driver";
import { PrismaClient, type Prisma } from "./generated/client";
import { migrations } from "./generated/migrations";
import { migrate } from "./migrate";

export type Db = PrismaClient & {
  /** What this process has learnt of the stored RPC endpoints. A job keeps it in step with the EndpointHealth table. */
  endpointMemories: EndpointMemories;
  close(): Promise<void>;
};

/**
 * A transaction, or a `Db` where none is needed. Inside `db.$transaction` use only its `tx`: the embedded database has
 * one connection, so a query on `db` would wait for the transaction that waits for it.
 */
export type Tx = Prisma.TransactionClient;

/** `snapshot` is a PGlite dump to start from, which is quicker than making a cluster. */
export type DbLocation = { dataDir: string } | { url: string } | { memory: true; snapshot?: Blob };

/** Opens a database as it is, without migrating it. */
export async function openDriver(location: DbLocation): Promise<Driver> {
  if ("url" in location) return (await import("./server")).openServer(location.url);
  if ("dataDir" in location) return (await import("./embedded")).openEmbedded(location.dataDir);
  return (await import("./pglite/memory")).openInMemory(location.snapshot);
}

/** Opens a database and brings its schema up to date. */
export async function openDb(location: DbLocation): Promise<Db> {
  const driver = await openDriver(location);
  try {
    await driver.transaction((session) => migrate(session, migrations));
  } catch (error) {
    await driver.close();
    throw error;
  }
  // Writers queue for the audit log, so Prisma's defaults of 2 and 5 seconds would refuse a burst.
  const transactionOptions = { maxWait: 60_000, timeout: 60_000 };
  const client = new PrismaClient({ adapter: driver.adapter, transactionOptions });
  let closing: Promise<void> | undefined;
  return Object.assign(client, {
    endpointMemories: new EndpointMemories(),
    close: () => (closing ??= client.$disconnect().finally(driver.close)),
  });
}

/** Where the settings say that the database is. */
export function configuredLocation(): { url: string } | { dataDir: string } {
  const { databaseUrl, dataDir } = settings();
  return databaseUrl === undefined ? { dataDir } : { url: databaseUrl };
}

/** Waits until no other transaction, in any process, holds `name`, then holds it until `tx` ends. */
export async function lock(tx: Tx, name: string): Promise<void> {
  await tx.$executeRaw`SELECT pg_advisory_xact_lock(hashtextextended(${name}, 0))`;
}

/** Runs `work` in a transaction that holds the lock `name` from its start. */
export function withLock<T>(db: Db, name: string, work: (tx: Tx) => Promise<T>): Promise<T> {
  return db.$transaction(async (tx) => {
    await lock(tx, name);
    return work(tx);
  });
}
