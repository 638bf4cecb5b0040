import { randomUUID } from "node:crypto";
import { existsSync, mkdirSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { fileURLToPath } from "node:url";
import { PGlite } from "@electric-sql/pglite";
import pg from "pg";
import { openDb, type Db } from "@/lib/db";
import { dependencies } from "@/package.json";

export const serverUrl = process.env.TEST_DATABASE_URL || undefined;

/** A blank cluster, kept between runs: making one takes several times as long as loading one. */
export async function blankCluster() {
  const name = `blank-${dependencies["@electric-sql/pglite"]}.tar`;
  const file = fileURLToPath(new URL(`../../node_modules/.cache/ntt-console/${name}`, import.meta.url));
  if (!existsSync(file)) {
    const pglite = await PGlite.create();
    const dump = await pglite.dumpDataDir("none");
    await pglite.close();
    const draft = `${file}.${randomUUID()}`;
    mkdirSync(dirname(file), { recursive: true });
    writeFileSync(draft, Buffer.from(await dump.arrayBuffer()));
    renameSync(draft, file);
  }
  return new Blob([readFileSync(file)]);
}

async function onServer(sql: string) {
  const client = new pg.Client(serverUrl);
  await client.connect();
  await client.query(sql).finally(() => client.end());
}

/** An empty database on the server that TEST_DATABASE_URL names. */
export async function serverDatabase() {
  const name = `ntt_test_${randomUUID().replaceAll("-", "")}`;
  await onServer(`CREATE DATABASE ${name}`);
  const url = Object.assign(new URL(serverUrl!), { pathname: `/${name}` }).href;
  return { url, drop: () => onServer(`DROP DATABASE IF EXISTS ${name} WITH (FORCE)`) };
}

/** A fresh, migrated database: in memory, or on TEST_DATABASE_URL's server. `close()` discards it. */
export async function testDb(): Promise<Db> {
  if (serverUrl === undefined) return openDb({ memory: true, snapshot: await blankCluster() });
  const { url, drop } = await serverDatabase();
  const db = await openDb({ url });
  const { close } = db;
  return Object.assign(db, { close: () => close().then(drop) });
}

/** Puts a test database back as it was when new, which is quicker than opening another. */
export async function emptyDb(db: Db) {
  await db.$executeRaw`DO $$ BEGIN
    ALTER TABLE "AuditEntry" DISABLE TRIGGER audit_append_only;
    EXECUTE (SELECT 'TRUNCATE ' || string_agg(quote_ident(tablename), ', ') || ' RESTART IDENTITY'
      FROM pg_tables WHERE schemaname = current_schema AND tablename <> '_prisma_migrations');
    ALTER TABLE "AuditEntry" ENABLE TRIGGER audit_append_only;
  END $$`;
}
