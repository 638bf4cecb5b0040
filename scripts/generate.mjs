// Writes lib/db/generated: the Prisma client, and the migrations as a module so that every bundle carries them.
import { execFileSync } from "node:child_process";
import { createHash } from "node:crypto";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { exclusively, readMigrations, readSchema, root } from "./migration-files.mjs";

const require = createRequire(import.meta.url);
const target = join(root, "lib/db/generated/migrations.ts");

await exclusively(() => {
  const migrations = readMigrations();
  const inputs = JSON.stringify([require("prisma/package.json").version, readSchema(), migrations]);
  const stamp = `// Written by scripts/generate.mjs from inputs ${createHash("sha256").update(inputs).digest("hex")}\n`;
  if (existsSync(target) && readFileSync(target, "utf8").startsWith(stamp)) return;

  execFileSync(process.execPath, [require.resolve("prisma/build/index.js"), "generate", "--no-hints"], {
    cwd: root,
    stdio: ["ignore", "ignore", "inherit"],
    // `generate` downloads the native schema engine, which it never runs, unless this names some existing file.
    env: { ...process.env, PRISMA_SCHEMA_ENGINE_BINARY: process.execPath, CHECKPOINT_DISABLE: "1" },
  });
  writeFileSync(target, `${stamp}export const migrations = ${JSON.stringify(migrations, null, 2)};\n`);
});
