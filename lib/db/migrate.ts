import { createHash, randomUUID } from "node:crypto";
import { UserError } from "@/lib/ntt/problem";

export interface Migration {
  name: string;
  sql: string;
}

/** A connection inside a transaction. */
export interface SqlSession {
  /** Runs several statements. */
  exec(sql: string): Promise<unknown>;
  query(sql: string, values?: unknown[]): Promise<{ rows: unknown[] }>;
}

// Prisma's own table, so that `prisma migrate` can still be pointed at the database.
const HISTORY_TABLE = `CREATE TABLE IF NOT EXISTS _prisma_migrations (
  id VARCHAR(36) PRIMARY KEY NOT NULL,
  checksum VARCHAR(64) NOT NULL,
  finished_at TIMESTAMPTZ,
  migration_name VARCHAR(255) NOT NULL,
  logs TEXT,
  rolled_back_at TIMESTAMPTZ,
  started_at TIMESTAMPTZ NOT NULL DEFAULT now(),
  applied_steps_count INTEGER NOT NULL DEFAULT 0
)`;

export interface AppliedMigration {
  name: string;
  checksum: string;
}

export const checksumOf = ({ sql }: Migration): string => createHash("sha256").update(sql).digest("hex");

/** Keeps every other process from migrating until the transaction ends. */
export async function lockSchema(session: SqlSession): Promise<void> {
  await session.query("SELECT pg_advisory_xact_lock(hashtextextended('migrations', 0))");
}

export async function appliedMigrations(session: SqlSession): Promise<AppliedMigration[]> {
  const { rows } = await session.query(
    "SELECT migration_name AS name, checksum FROM _prisma_migrations WHERE finished_at IS NOT NULL AND rolled_back_at IS NULL ORDER BY 1",
  );
  return rows as AppliedMigration[];
}

/** Applies the missing migrations in the caller's transaction, so that all of them land or none does. */
export async function migrate(session: SqlSession, migrations: readonly Migration[]): Promise<void> {
  await lockSchema(session);
  // Check before creating the table, so that an up-to-date database opens even while it is read-only.
  const history = await session.query("SELECT 1 WHERE to_regclass('_prisma_migrations') IS NOT NULL");
  if (history.rows.length === 0) await session.exec(HISTORY_TABLE);
  const pending = new Map(migrations.map((migration) => [migration.name, migration]));
  for (const { name, checksum } of await appliedMigrations(session)) {
    const migration = pending.get(name);
    if (migration === undefined || checksumOf(migration) !== checksum) {
      const release = migration === undefined ? "a newer release" : "a different build";
      throw new UserError(
        `The database was written by ${release} of ntt-console (migration ${name}). Run that one, or restore a backup made with this one.`,
        "unavailable",
      );
    }
    pending.delete(name);
  }
  for (const migration of pending.values()) {
    await session.exec(migration.sql);
    await session.query(
      "INSERT INTO _prisma_migrations (id, checksum, migration_name, finished_at, applied_steps_count) VALUES ($1, $2, $3, now(), 1)",
      [randomUUID(), checksumOf(migration), migration.name],
    );
  }
}
