// Builds dist/server (Next's standalone tree) and dist/cli. With `cli` as its argument, builds the CLI alone.
import { build } from "esbuild";
import { rmSync } from "node:fs";
import { join } from "node:path";
import { buildServer } from "./build-server.mjs";
import { root, run } from "./run.mjs";

async function buildCli() {
  rmSync(join(root, "dist/cli"), { recursive: true, force: true });
  await build({
    absWorkingDir: root,
    entryPoints: {
      main: "lib/cli/main.ts",
      "pause-process": "app/_pause/main.ts",
      "app-process": "app/_pause/app-process.ts",
    },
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
    // PGlite finds its WebAssembly beside its own files. The rest are optional native add-ons.
    external: ["@electric-sql/pglite", "pg-native", "bufferutil", "utf-8-validate"],
    banner: {
      js: 'import{createRequire as __createRequire}from"node:module";const require=__createRequire(import.meta.url);',
    },
  });
}

/** The embedded database's thread, which both the CLI and the server start. */
async function buildDatabaseWorker() {
  await build({
    absWorkingDir: root,
    entryPoints: ["lib/db/pglite/worker.ts"],
    outfile: "dist/cli/database-worker.js",
    bundle: true,
    format: "esm",
    platform: "node",
    target: "node20",
    logLevel: "warning",
    external: ["@electric-sql/pglite"],
  });
}

/** The quick commands only read, so they leave out what a platform loads on demand: signing, pausing, transfers. */
const withoutLazyParts = {
  name: "without-lazy-parts",
  setup: ({ onResolve }) =>
    onResolve({ filter: /^(\.\/|@\/lib\/signers\/)/ }, ({ kind, importer }) =>
      kind === "dynamic-import" && /platforms[\\/]\w+[\\/](index|browser)\.ts$/.test(importer)
        ? { external: true }
        : null,
    ),
};

/** Chunks shared with other commands hold much that these never use, and one CommonJS file loads fastest. */
async function buildQuickCommands() {
  await build({
    absWorkingDir: root,
    entryPoints: ["lib/cli/quick/*.ts"],
    outdir: "dist/cli",
    outExtension: { ".js": ".cjs" },
    bundle: true,
    format: "cjs",
    platform: "node",
    target: "node20",
    supported: { "dynamic-import": false },
    plugins: [withoutLazyParts],
    mainFields: ["module", "main"],
    minify: true,
    logLevel: "warning",
  });
}

run(process.execPath, ["scripts/generate.mjs"]);
if (process.argv[2] !== "cli") buildServer();
await buildCli();
await buildDatabaseWorker();
await buildQuickCommands();
