import type { SqlSession } from "@/lib/db/migrate";

// Everything is read from PostgreSQL's own catalog, so a new model needs no change here.

export const quoted = (name: string): string => `"${name.replaceAll('"', '""')}"`;

export async function select<Row>(session: SqlSession, sql: string, values?: unknown[]): Promise<Row[]> {
  return (await session.query(sql, values)).rows as Row[];
}

/** The console's tables, each with the quoted columns of its primary key. */
export function listTables(session: SqlSession): Promise<{ name: string; key: string | null }[]> {
  return select(
    session,
    `SELECT relname AS name,
       (SELECT string_agg(quote_ident(attname), ', ' ORDER BY array_position(conkey, attnum))
        FROM pg_constraint JOIN pg_attribute ON attrelid = conrelid AND attnum = ANY (conkey)
        WHERE conrelid = pg_class.oid AND contype = 'p') AS key
     FROM pg_class JOIN pg_namespace ON pg_namespace.oid = relnamespace
     WHERE nspname = current_schema() AND relkind = 'r' AND relname <> '_prisma_migrations' ORDER BY 1`,
  );
}

export function listForeignKeys(session: SqlSession): Promise<{ table: string; name: string; definition: string }[]> {
  return select(
    session,
    `SELECT conrelid::regclass::text AS "table", conname AS name, pg_get_constraintdef(pg_constraint.oid) AS definition
     FROM pg_constraint JOIN pg_namespace ON pg_namespace.oid = connamespace
     WHERE nspname = current_schema() AND contype = 'f'`,
  );
}

/** The last number that each used sequence gave out. */
export async function readSequences(session: SqlSession): Promise<Record<string, string>> {
  const rows = await select<{ name: string; value: string }>(
    session,
    `SELECT sequencename AS name, last_value::text AS value FROM pg_sequences
     WHERE schemaname = current_schema() AND last_value IS NOT NULL ORDER BY 1`,
  );
  return Object.fromEntries(rows.map(({ name, value }) => [name, value]));
}

/** Some of the values in each column whose name says that it is encrypted. */
export async function sampleSecrets(session: SqlSession): Promise<string[]> {
  const columns = await select<{ table: string; column: string }>(
    session,
    `SELECT table_name AS "table", column_name AS "column" FROM information_schema.columns
     WHERE table_schema = current_schema() AND column_name LIKE 'sealed%' AND data_type = 'text'`,
  );
  const samples: string[] = [];
  for (const { table, column } of columns) {
    const sql = `SELECT ${quoted(column)} AS value FROM ${quoted(table)} WHERE ${quoted(column)} <> '' LIMIT 20`;
    samples.push(...(await select<{ value: string }>(session, sql)).map(({ value }) => value));
  }
  return samples;
}
