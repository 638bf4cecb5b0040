// Builds dist/server (Next's standalone tree) and dist/cli. With `cli` as its argument, builds the CLI alone.
import { build } from "esbuild";
import { cpSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { root, run } from "./run.mjs";

function buildServer() {
  run(process.execPath, ["node_modules/next/dist/bin/next", "build"], { NEXT_TELEMETRY_DISABLED: "1" });
  const server = join(root, "dist/server");
  rmSync(server, { recursive: true, force: true });
  // `npm pack` drops symlinks, and Next links each external package.
  cpSync(join(root, ".next/standalone"), server, { recursive: true, dereference: true });
  cpSync(join(root, ".next/static"), join(server, ".next/static"), { recursive: true });
  for (const name of readdirSync(server)) if (name.startsWith(".env")) rmSync(join(server, name));
}

async function buildCli() {
  const { devDependencies } = JSON.parse(readFileSync(join(root, "package.json"), "utf8"));
  rmSync(join(root, "dist/cli"), { recursive: true, force: true });
  await build({
    absWorkingDir: root,
    entryPoints: ["lib/cli/main.ts"],
    outdir: "dist/cli",
    bundle: true,
    // One chunk per command: `check` must not pay for loading chain clients.
    splitting: true,
    format: "esm",
    platform: "node",
    target: "node20",
    mainFields: ["module", "main"],
    // The Node build of this package looks for a native addon, and warns or throws when there is none.
    alias: { "bigint-buffer": "./node_modules/bigint-buffer/dist/browser.js" },
    minify: true,
    keepNames: true,
    logLevel: "warning",
    // PGlite finds its WebAssembly beside its own files, and only the sandbox loads development packages.
    external: ["@electric-sql/pglite", "pg-native", "bufferutil", "utf-8-validate", ...Object.keys(devDependencies)],
    banner: {
      js: 'import{createRequire as __createRequire}from"node:module";const require=__createRequire(import.meta.url);',
    },
  });
}

run(process.execPath, ["scripts/generate.mjs"]);
if (process.argv[2] !== "cli") buildServer();
await buildCli();
