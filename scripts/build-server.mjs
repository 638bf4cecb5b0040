import { cpSync, mkdirSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { join, relative } from "node:path";
import { root, run } from "./run.mjs";

const standalone = join(root, ".next/standalone");
const server = join(root, "dist/server");

// Next's tracing also copies whatever a computed path might name, `.env` included, so only these are taken.
const KEPT = /^(\.next|node_modules|server\.js)(\/|$)/;
// Native code would tie the package to one platform, and none of it is used. PGlite is the package's own dependency.
const UNUSED = /(^|\/)node_modules\/(sharp|@img|bufferutil|utf-8-validate|@electric-sql)$|\.(map|nft\.json)$/;

function isWanted(source) {
  const path = relative(standalone, source).replaceAll("\\", "/");
  return path === "" || (KEPT.test(path) && !UNUSED.test(path));
}

/** Next imports an external package by a hashed name. That name now leads to the installed PGlite, not to a copy. */
function forwardPglite() {
  const scope = ".next/node_modules/@electric-sql";
  for (const name of readdirSync(join(standalone, scope))) {
    const folder = join(server, scope, name);
    const exports = { ".": "./index.js", "./nodefs": "./nodefs.js" };
    mkdirSync(folder, { recursive: true });
    writeFileSync(join(folder, "package.json"), JSON.stringify({ type: "module", exports }));
    for (const [subpath, file] of Object.entries(exports))
      writeFileSync(join(folder, file), `export * from "@electric-sql/pglite${subpath.slice(1)}";\n`);
  }
}

/** Builds dist/server, from Next's standalone tree. */
export function buildServer() {
  run(process.execPath, ["node_modules/next/dist/bin/next", "build"], { NEXT_TELEMETRY_DISABLED: "1" });
  rmSync(server, { recursive: true, force: true });
  // `npm pack` drops symlinks, and Next links each external package.
  cpSync(standalone, server, { recursive: true, dereference: true, filter: isWanted });
  cpSync(join(root, ".next/static"), join(server, ".next/static"), {
    recursive: true,
    filter: (source) => !source.endsWith(".map"),
  });
  writeFileSync(join(server, "package.json"), JSON.stringify({ type: "module" }));
  forwardPglite();
}
