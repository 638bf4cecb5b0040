// Builds dist/server (Next's standalone tree) and dist/cli. With `cli` as its argument, builds the CLI alone.
import { build } from "esbuild";
import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { buildServer } from "./build-server.mjs";
import { BUNDLED_LIST, esbuildSources, packagesOf, serverSources } from "./bundled.mjs";
import { root, run } from "./run.mjs";

/** Every file that has gone into dist/cli. */
const sources = [];

async function bundle(options) {
  const common = { absWorkingDir: root, bundle: true, platform: "node", target: "node20", logLevel: "warning" };
  const { metafile } = await build({ ...common, metafile: true, ...options });
  sources.push(...esbuildSources(metafile));
}

async function buildCli() {
  rmSync(join(root, "dist/cli"), { recursive: true, force: true });
  await bundle({
    entryPoints: {
      main: "lib/cli/main.ts",
      "pause-process": "app/_pause/main.ts",
      "app-process": "app/_pause/app-process.ts",
    },
    outdir: "dist/cli",
    // One chunk per command: `check` must not pay for loading chain clients.
    splitting: true,
    format: "esm",
    mainFields: ["module", "main"],
    // The Node build of this package looks for a native addon, and warns or throws when there is none.
    alias: { "bigint-buffer": "./node_modules/bigint-buffer/dist/browser.js" },
    minify: true,
    keepNames: true,
    // PGlite finds its WebAssembly beside its own files. The rest are optional native add-ons.
    external: ["@electric-sql/pglite", "pg-native", "bufferutil", "utf-8-validate"],
    banner: {
      js: 'import{createRequire as __createRequire}from"node:module";const require=__createRequire(import.meta.url);',
    },
  });
}

/** The embedded database's thread, which both the CLI and the server start. */
async function buildDatabaseWorker() {
  await bundle({
    entryPoints: ["lib/db/pglite/worker.ts"],
    outfile: "dist/cli/database-worker.js",
    format: "esm",
    external: ["@electric-sql/pglite"],
  });
}

/** The quick commands only read, so they leave out what a platform loads on demand: signing, pausing, transfers. */
const withoutLazyParts = {
  name: "without-lazy-parts",
  setup: ({ onResolve }) =>
    onResolve({ filter: /^(\.\/|@\/lib\/signers\/)/ }, ({ kind, importer }) =>
      kind === "dynamic-import" && /platforms[\\/]\w+[\\/](index|browser|read[\\/]simulate)\.ts$/.test(importer)
        ? { external: true }
        : null,
    ),
};

/** Chunks shared with other commands hold much that these never use, and one CommonJS file loads fastest. */
async function buildQuickCommands() {
  await bundle({
    entryPoints: ["lib/cli/quick/*.ts"],
    outdir: "dist/cli",
    outExtension: { ".js": ".cjs" },
    format: "cjs",
    supported: { "dynamic-import": false },
    plugins: [withoutLazyParts],
    mainFields: ["module", "main"],
    minify: true,
  });
}

run(process.execPath, ["scripts/generate.mjs"]);
const isWhole = process.argv[2] !== "cli";
if (isWhole) buildServer();
await buildCli();
await buildDatabaseWorker();
await buildQuickCommands();
if (isWhole) {
  const lock = JSON.parse(readFileSync(join(root, "package-lock.json"), "utf8"));
  const packages = packagesOf([...sources, ...serverSources(root)], lock);
  writeFileSync(join(root, BUNDLED_LIST), JSON.stringify(packages, null, 2));
}
