// node scripts/migration.mjs NAME      writes the next migration from prisma/schema
// node scripts/migration.mjs --amend   rewrites the newest generated one; only for one that was never released
import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { diffSchema } from "./migration-diff.mjs";
import { exclusively, readMigrations, readSchema, root } from "./migration-files.mjs";

const MARK = "-- Written by scripts/migration.mjs.\n\n";

const [argument = "", ...extra] = process.argv.slice(2);
if (extra.length > 0 || !/^(--amend|[a-z][a-z0-9_]*)$/.test(argument)) {
  console.error("Give a name in lower case with underscores, such as add_alerts, or --amend.");
  process.exit(2);
}

await exclusively(async () => {
  const migrations = readMigrations();
  const index =
    argument === "--amend" ? migrations.findLastIndex(({ sql }) => sql.startsWith(MARK)) : migrations.length;
  if (index < 0) throw new Error("There is no generated migration to amend.");
  const sql = await diffSchema(migrations.slice(0, index), readSchema());
  if (sql === null && index === migrations.length) return console.log("The migrations already match the schema.");

  const number = Number.parseInt(migrations.at(-1)?.name ?? "0", 10) + 1;
  const folder = `prisma/migrations/${migrations[index]?.name ?? `${String(number).padStart(4, "0")}_${argument}`}`;
  mkdirSync(join(root, folder), { recursive: true });
  writeFileSync(join(root, folder, "migration.sql"), `${MARK}${(sql ?? "").trim()}\n`);
  console.log(`Wrote ${folder}/migration.sql`);
});
await import("./generate.mjs");
