import type { Readable } from "node:stream";
import type { Driver } from "@/lib/db/driver";
import { checksumOf, lockSchema, migrate, type Migration, type SqlSession } from "@/lib/db/migrate";
import { UserError } from "@/lib/ntt/problem";
import { listForeignKeys, listTables, quoted, sampleSecrets, select } from "./catalog";
import { readBackup, type BackupHeader, type BackupTrailer } from "./format";

interface RestoreOptions {
  migrations: readonly Migration[];
  /** Called with some of the backup's encrypted values. It throws to roll the restore back. */
  checkSecrets?(samples: string[]): void;
}

/** The migrations that built the schema that a backup's rows fit. */
function migrationsOf({ migrations: applied, release }: BackupHeader, known: readonly Migration[]): Migration[] {
  const same = known.filter((migration) =>
    applied.some(({ name, checksum }) => name === migration.name && checksum === checksumOf(migration)),
  );
  if (same.length === applied.length) return same;
  throw new UserError(
    `This backup has a schema that this build does not know. Restore it with ntt-console ${release}, which wrote it, or a later release.`,
  );
}

/** Suspends constraints so that rows load unchanged in any order. The returned function restores and checks them. */
async function suspendRules(session: SqlSession): Promise<() => Promise<void>> {
  const tables = (await listTables(session)).map(({ name }) => quoted(name));
  const keys = await listForeignKeys(session);
  for (const { table, name } of keys) await session.exec(`ALTER TABLE ${table} DROP CONSTRAINT ${quoted(name)}`);
  // Empty the tables first: a migration may have added rows that the backup also has.
  for (const table of tables) await session.exec(`ALTER TABLE ${table} DISABLE TRIGGER USER; DELETE FROM ${table}`);
  return async () => {
    for (const table of tables) await session.exec(`ALTER TABLE ${table} ENABLE TRIGGER USER; ANALYZE ${table}`);
    for (const { table, name, definition } of keys)
      await session.exec(`ALTER TABLE ${table} ADD CONSTRAINT ${quoted(name)} ${definition}`);
  };
}

async function finish(session: SqlSession, { rows, sequences }: BackupTrailer): Promise<void> {
  for (const [table, expected] of Object.entries(rows)) {
    const [found] = await select<{ count: number }>(session, `SELECT count(*)::int FROM ${quoted(table)}`);
    if (found?.count !== expected) throw new Error(`${table} got ${found?.count} of its ${expected} rows.`);
  }
  for (const [name, value] of Object.entries(sequences))
    await session.query("SELECT setval($1::text::regclass, $2::text::bigint)", [quoted(name), value]);
}

/** Fills an empty database from a backup and migrates it to this release, in one transaction. */
export function restoreBackup(driver: Driver, file: Readable, options: RestoreOptions): Promise<void> {
  const { migrations, checkSecrets } = options;
  return driver.transaction(async (session) => {
    // A console that starts during the restore waits on this lock. One that already runs has created its tables.
    await lockSchema(session);
    if ((await listTables(session)).length > 0) {
      throw new UserError(
        "That database is in use already, and restore never overwrites one. Name a new folder with --data-dir, or a new database in DATABASE_URL, and start no console on it first.",
        "conflict",
      );
    }
    let resumeRules: (() => Promise<void>) | undefined;
    for await (const part of readBackup(file)) {
      if ("header" in part) {
        await migrate(session, migrationsOf(part.header, migrations));
        resumeRules = await suspendRules(session);
      } else if ("table" in part) {
        const table = quoted(part.table);
        const rows = `json_populate_recordset(NULL::${table}, $1::text::json)`;
        await session.query(`INSERT INTO ${table} SELECT * FROM ${rows}`, [part.rows]);
      } else await finish(session, part.trailer);
    }
    await resumeRules?.();
    checkSecrets?.(await sampleSecrets(session));
    await migrate(session, migrations);
  });
}
