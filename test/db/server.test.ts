import { describe, expect, it, onTestFinished } from "vitest";
import { verifyAudit } from "@/lib/audit";
import { openDb } from "@/lib/db";
import { serverDatabase, serverUrl } from "../support/db";
import { startWriter } from "./start-writer";

describe.skipIf(serverUrl === undefined)("a PostgreSQL server", () => {
  async function emptyDatabase() {
    const { url, drop } = await serverDatabase();
    onTestFinished(drop);
    return { url };
  }

  it("keeps one unbroken log under fifty writers on two processes", async () => {
    const location = await emptyDatabase();
    const processes = await Promise.all([startWriter(location, 25), startWriter(location, 25)]);
    const numbers = (await Promise.all(processes.map((writer) => writer.write()))).flat();
    await Promise.all(processes.map((writer) => writer.stop()));

    expect(numbers.sort((a, b) => a - b)).toEqual(Array.from({ length: 50 }, (_, i) => i + 1));
    const db = await openDb(location);
    expect(await verifyAudit(db)).toMatchObject({ ok: true, entries: 50 });
    await db.close();
  });

  it("is migrated once when several consoles start together", async () => {
    const location = await emptyDatabase();
    const dbs = await Promise.all(Array.from({ length: 5 }, () => openDb(location)));
    const repeated = await dbs[0]!.$queryRaw`SELECT checksum FROM _prisma_migrations GROUP BY 1 HAVING count(*) > 1`;
    expect(repeated).toEqual([]);
    await Promise.all(dbs.map((db) => db.close()));
  });

  it("names the setting, and not its value, when it cannot connect", async () => {
    const url = Object.assign(new URL(serverUrl!), { pathname: "/ntt_test_absent" }).href;
    await expect(openDb({ url })).rejects.toThrow(
      'DATABASE_URL: Could not connect (database "ntt_test_absent" does not exist).',
    );
  });
});
