import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { tsImport } from "tsx/esm/api";

export const root = fileURLToPath(new URL("..", import.meta.url));

// Checksums must not depend on how git checked the files out.
const read = (...path) => readFileSync(join(root, "prisma", ...path), "utf8").replaceAll("\r\n", "\n");

export function readSchema() {
  const paths = readdirSync(join(root, "prisma/schema")).filter((path) => path.endsWith(".prisma"));
  return paths.sort().map((path) => ({ path, content: read("schema", path) }));
}

export function readMigrations() {
  const names = readdirSync(join(root, "prisma/migrations")).filter((name) => /^\d+_/.test(name));
  return names.sort().map((name) => ({ name, sql: read("migrations", name, "migration.sql") }));
}

/** Runs `work` while no other script writes migrations or the client in this checkout. */
export async function exclusively(work) {
  const { lockDirectory } = await tsImport("../lib/db/directory-lock.ts", import.meta.url);
  const release = await lockDirectory(join(root, "node_modules/.cache/ntt-console/prisma-lock"), { waitMs: 300_000 });
  if (release === null) throw new Error("Another script has been writing the Prisma client for five minutes.");
  try {
    await work();
  } finally {
    await release();
  }
}
