import { createHash } from "node:crypto";
import type { Writable } from "node:stream";
import { pipeline } from "node:stream/promises";
import { createGzip } from "node:zlib";
import type { Driver } from "@/lib/db/driver";
import { appliedMigrations, type SqlSession } from "@/lib/db/migrate";
import { UserError } from "@/lib/ntt/problem";
import manifest from "@/package.json" with { type: "json" };
import { listTables, quoted, readSequences, select } from "./catalog";
import { BACKUP_FORMAT, BACKUP_VERSION, type BackupHeader, type BackupTrailer } from "./format";

const ROWS_PER_LINE = 500;

async function* dumpLines(session: SqlSession): AsyncGenerator<string> {
  const tables = await listTables(session);
  if (tables.length === 0) throw new UserError("That database is empty, so there is nothing to back up.");
  const hash = createHash("sha256");
  const line = (json: string): string => {
    hash.update(`${json}\n`);
    return `${json}\n`;
  };
  const header: BackupHeader = {
    format: BACKUP_FORMAT,
    version: BACKUP_VERSION,
    createdAt: new Date().toISOString(),
    release: manifest.version,
    migrations: await appliedMigrations(session),
  };
  yield line(JSON.stringify(header));

  const rows: BackupTrailer["rows"] = {};
  for (const { name, key } of tables) {
    yield line(JSON.stringify({ table: name }));
    const all = `SELECT row_to_json(_row)::text AS json FROM ${quoted(name)} _row ${key ? `ORDER BY ${key}` : ""}`;
    await session.exec(`DECLARE backup NO SCROLL CURSOR FOR ${all}`);
    let count = 0;
    for (;;) {
      const batch = await select<{ json: string }>(session, `FETCH ${ROWS_PER_LINE} FROM backup`);
      if (batch.length === 0) break;
      count += batch.length;
      yield line(`[${batch.map(({ json }) => json).join(",")}]`);
    }
    await session.exec("CLOSE backup");
    rows[name] = count;
  }
  // Read last: sequences are outside the snapshot, and must not be behind any row.
  const sequences = await readSequences(session);
  yield `${JSON.stringify({ end: true, rows, sequences, sha256: hash.digest("hex") } satisfies BackupTrailer)}\n`;
}

/** Streams the whole database, as it was at one moment, into `out`. */
export function writeBackup(driver: Driver, out: Writable): Promise<void> {
  return driver.transaction(async (session) => {
    await session.exec("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY");
    await pipeline(dumpLines(session), createGzip(), out);
  });
}
