import fs from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, it, vi } from "vitest";
import { verifyAudit } from "@/lib/audit";
import { openDb, type Db } from "@/lib/db";
import { lockDirectory } from "@/lib/db/directory-lock";
import { openEmbedded } from "@/lib/db/embedded";
import { openCluster } from "@/lib/db/pglite/cluster";
import { driveHere } from "@/lib/db/pglite/memory";
import { tidyEmbedded } from "@/lib/db/upkeep";
import { startWriter } from "./start-writer";

const root = fs.mkdtempSync(join(tmpdir(), "ntt-db-"));
// Longer than a socket's path may be.
const dataDir = join(root, "a folder with a long name ".repeat(5).trim());
afterAll(() => fs.rmSync(root, { recursive: true }));

describe("the embedded database", () => {
  let db: Db;
  beforeAll(async () => void (db = await openDb({ dataDir })));
  afterAll(() => db.close());

  it("leaves this thread free during a long statement", async () => {
    let ticks = 0;
    const timer = setInterval(() => ticks++, 1);
    await db.$queryRaw`SELECT count(*) FROM generate_series(1, 500000)`;
    clearInterval(timer);
    expect(ticks).toBeGreaterThan(2);
  });

  it("reports a COMMIT that only rolled back, after a failure that the work swallowed", async () => {
    const work = db.$transaction((tx) => tx.$executeRaw`SELECT 1 / 0`.catch(() => 0));
    await expect(work).rejects.toThrow("rolled back instead of committed");
  });

  it("keeps Prisma's code for a broken constraint", async () => {
    const create = () => db.usedNonce.create({ data: { nonce: "twice", expiresAt: new Date() } });
    await create();
    await expect(create()).rejects.toMatchObject({ code: "P2002" });
  });

  it("reports a COMMIT that fails, and carries on", async () => {
    await db.$executeRaw`CREATE TABLE deferred (n int UNIQUE DEFERRABLE INITIALLY DEFERRED)`;
    await expect(db.$transaction((tx) => tx.$executeRaw`INSERT INTO deferred VALUES (1), (1)`)).rejects.toThrow(
      /duplicate key|unique/i,
    );
    await db.$transaction((tx) => tx.$executeRaw`INSERT INTO deferred VALUES (2)`);
    expect(await db.$queryRaw`SELECT n FROM deferred`).toEqual([{ n: 2 }]);
  });

  it("rolls back when the work throws", async () => {
    const work = db.$transaction(async (tx) => {
      await tx.usedNonce.create({ data: { nonce: "undone", expiresAt: new Date() } });
      throw new Error("Changed my mind");
    });
    await expect(work).rejects.toThrow("Changed my mind");
    expect(await db.usedNonce.count({ where: { nonce: "undone" } })).toBe(0);
  });

  it("reuses the room of rewritten rows, measures its tables and checkpoints, once it is tidied", async () => {
    await db.$executeRaw`CREATE TABLE churn AS SELECT n, '' AS state FROM generate_series(1, 100) n`;
    const one = async (sql: string) => Object.values((await db.$queryRawUnsafe<any[]>(sql))[0])[0] as any;
    const checkpoint = () => one("SELECT checkpoint_lsn::text FROM pg_control_checkpoint()");
    const before = await checkpoint();
    const sizes = [];
    for (let round = 0; round < 4; round++) {
      for (let poll = 0; poll < 10; poll++)
        await db.$executeRaw`UPDATE churn SET state = (SELECT string_agg(md5(random()::text), '') FROM generate_series(1, 200))`;
      sizes.push(await one("SELECT pg_total_relation_size('churn')::int"));
      await tidyEmbedded(db);
    }
    expect(sizes[3]).toBeLessThan(sizes[0] * 1.5);
    expect(await one("SELECT count(*)::int FROM pg_stats WHERE tablename = 'churn'")).toBe(2);
    expect(await checkpoint()).not.toBe(before);
  });

  it("starts again after PostgreSQL dies, with every commit", async () => {
    await db.usedNonce.create({ data: { nonce: "before the end", expiresAt: new Date() } });
    const fatal = db.$executeRaw`DO $$ BEGIN SET LOCAL exit_on_error = on; PERFORM 1 / 0; END $$`;
    await expect(fatal).rejects.toThrow("The database stopped, and is starting again.");
    expect(await db.usedNonce.count({ where: { nonce: "before the end" } })).toBe(1);
  });

  it("honours the isolation level", async () => {
    const rows = await db.$transaction((tx) => tx.$queryRaw`SHOW transaction_isolation`, {
      isolationLevel: "Serializable",
    });
    expect(rows).toEqual([{ transaction_isolation: "serializable" }]);
  });
});

describe("the data folder", () => {
  it("is synced for every commit", async () => {
    // On this thread, where the calls can be seen.
    const driver = await driveHere(await openCluster(dataDir, { onProgress() {}, onCrash: () => expect.fail() }));
    const fsync = vi.spyOn(fs, "fsyncSync");
    for (let i = 0; i < 10; i++) {
      fsync.mockClear();
      await driver.transaction(async (tx) => void (await tx.exec(`INSERT INTO "UsedNonce" VALUES ('${i}', now())`)));
      expect(fsync).toHaveBeenCalled();
    }
    fsync.mockRestore();
    await driver.close();
  });

  it("gets a new thread when one freezes, with every commit and no part of the open transaction", async () => {
    const driver = await openEmbedded(dataDir, { frozenSeconds: 2 });
    const insert = (nonce: string) => `INSERT INTO "UsedNonce" VALUES ('frozen ${nonce}', now())`;
    await driver.transaction(async (tx) => void (await tx.exec(insert("committed"))));
    const frozen = driver.transaction(async (tx) => {
      await tx.exec(insert("before"));
      await tx.exec("DO $$ BEGIN LOOP END LOOP; END $$").catch(() => undefined);
      await tx.exec(insert("after"));
    });
    const queued = driver.transaction(async (tx) => {
      const { rows } = await tx.query(`SELECT nonce FROM "UsedNonce" WHERE nonce LIKE 'frozen%'`);
      expect(rows).toEqual([{ nonce: "frozen committed" }]);
    });
    await expect(frozen).rejects.toThrow("The database stopped, and is starting again.");
    await queued;
    await driver.close();
  });

  it("admits one process, and after kill -9 the next finds all that was acknowledged", async () => {
    const writer = await startWriter({ dataDir }, 300);
    await expect(openDb({ dataDir })).rejects.toThrow("Another ntt-console is using the data folder");
    const acknowledged = await writer.write(20);
    await writer.kill();

    const db = await openDb({ dataDir });
    expect(await db.auditEntry.count({ where: { seq: { in: acknowledged } } })).toBe(20);
    expect(await verifyAudit(db)).toMatchObject({ ok: true });
    await db.close();
  });

  it("goes to one at a time of many that claim it at once", async () => {
    let holders = 0;
    const hold = async () => {
      const release = await lockDirectory(join(root, "contested"), { waitMs: 120_000 });
      const seen = ++holders;
      await new Promise((resolve) => setTimeout(resolve, 20));
      holders--;
      await release!();
      return seen;
    };
    expect(await Promise.all(Array.from({ length: 8 }, hold))).toEqual(Array(8).fill(1));
  });
});
