import { afterAll, beforeAll, describe, expect, it } from "vitest";
import type { Driver } from "@/lib/db/driver";
import { openInMemory } from "@/lib/db/pglite/memory";
import { migrations } from "@/lib/db/generated/migrations";
import { migrate, type Migration } from "@/lib/db/migrate";
import { diffSchema } from "@/scripts/migration-diff.mjs";
import { readMigrations, readSchema } from "@/scripts/migration-files.mjs";

describe("the migrations", () => {
  it("build exactly the schema (if not, run `node scripts/migration.mjs NAME`)", async () => {
    expect(await diffSchema(readMigrations(), readSchema())).toBeNull();
    expect(migrations).toEqual(readMigrations());
  });

  it("are seen to drift from a schema with one more model", async () => {
    const extra = { path: "extra.prisma", content: "model Extra {\n  id Int @id\n}\n" };
    expect(await diffSchema(readMigrations(), [...readSchema(), extra])).toContain('CREATE TABLE "Extra"');
  });
});

describe("migrating", () => {
  const first = { name: "0001_first", sql: "CREATE TABLE first (n int);" };
  const second = { name: "0002_second", sql: "CREATE TABLE second (n int);" };
  let driver: Driver;
  const run = (...list: Migration[]) => driver.transaction((session) => migrate(session, list));
  beforeAll(async () => {
    driver = await openInMemory(undefined);
    await run(first);
  });
  afterAll(() => driver.close());

  it("leaves nothing of a run that fails, and applies each migration once", async () => {
    await expect(run(first, second, { name: "0003_broken", sql: "SELECT nonsense;" })).rejects.toThrow("nonsense");
    await run(first);
    await run(first, second);
    await run(first, second);
    await driver.transaction(async (session) => {
      const { rows } = await session.query("SELECT migration_name AS name FROM _prisma_migrations ORDER BY 1");
      expect(rows).toEqual([{ name: first.name }, { name: second.name }]);
    });
  });

  it("refuses a database from a newer release, or from another build", async () => {
    await expect(run()).rejects.toThrow("a newer release");
    await expect(run({ ...first, sql: "SELECT 1;" }, second)).rejects.toThrow("a different build");
  });
});
